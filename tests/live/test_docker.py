"""docker/, as far as it can be checked without Docker or Grafana, and against a real Prometheus."""

import itertools
import json
import math
import re
import runpy
import shutil
import subprocess
import sys
from pathlib import Path
from urllib.parse import urlencode

import pytest
import yaml

from benchmarks.live_rig import HOST, free_port, get, listening, until
from plantsim.scenario import load

DOCKER = Path(__file__).parents[2] / "docker"
GENERATOR = runpy.run_path(str(DOCKER / "dashboards.py"))
COMPOSE = yaml.safe_load((DOCKER / "compose.yaml").read_text())


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr


def stored(name):
    return json.loads((DOCKER / "grafana" / "dashboards" / f"{name}.json").read_text(encoding="utf-8"))


def test_hadolint_passes_the_dockerfile(program):
    beside_python = shutil.which("hadolint", path=Path(sys.executable).parent)
    run(beside_python or program("hadolint"), DOCKER / "Dockerfile")


def test_the_compose_file_fits_its_schema_and_opens_its_ports_to_loopback_only():
    run(
        sys.executable,
        "-m",
        "check_jsonschema",
        "--builtin-schema",
        "vendor.compose-spec",
        DOCKER / "compose.yaml",
    )
    for service in COMPOSE["services"].values():
        assert all(port.startswith("127.0.0.1:") for port in service["ports"])
        for source in (volume.partition(":")[0] for volume in service["volumes"]):
            assert source in COMPOSE["volumes"] or (DOCKER / source).exists()


def test_promtool_passes_the_configuration_and_the_tests_of_every_rule(program):
    tests = Path(__file__).with_name("alerts_test.yml")
    run(program("promtool"), "check", "config", DOCKER / "prometheus" / "prometheus.yml")
    run(program("promtool"), "test", "rules", tests)
    alerts = re.findall(r"- alert: (\w+)", (DOCKER / "prometheus" / "alerts.yml").read_text())
    assert set(alerts) == set(re.findall(r"alertname: (\w+)", tests.read_text()))


@pytest.mark.parametrize("name", GENERATOR["PLANTS"])
def test_a_dashboard_is_up_to_date_and_its_panels_do_not_overlap(name):
    dashboard = stored(name)
    assert dashboard == GENERATOR["dashboard"](load(name)), "run python docker/dashboards.py"
    places = [panel["gridPos"] for panel in dashboard["panels"]]
    cells = [
        cell
        for at in places
        for cell in itertools.product(range(at["x"], at["x"] + at["w"]), range(at["y"], at["y"] + at["h"]))
    ]
    assert len(cells) == len(set(cells)) and max(x for x, _ in cells) == 23


@pytest.fixture
def prometheus(program, tmp_path, stack):
    """Starts Prometheus with the compose set-up's files, for these ports, and gives a way to ask it."""

    def start(ports):
        folder, port = shutil.copytree(DOCKER / "prometheus", tmp_path / "prometheus"), free_port()
        targets = json.dumps([f"{HOST}:{each}" for each in ports])
        settings = folder / "prometheus.yml"
        settings.write_text(settings.read_text().replace('["plantsim:8080"]', targets))
        command = [program("prometheus"), f"--config.file={settings}", f"--web.listen-address={HOST}:{port}"]
        process = subprocess.Popen(
            [*command, f"--storage.tsdb.path={folder}/data"], stderr=subprocess.DEVNULL
        )
        stack.callback(process.wait)
        stack.callback(process.kill)
        until(lambda: listening(port) and get(f"http://{HOST}:{port}/-/ready")[0] == 200)

        def query(expression):
            answer = json.loads(
                get(f"http://{HOST}:{port}/api/v1/query?{urlencode({'query': expression})}")[1]
            )
            assert answer["status"] == "success", (expression, answer)
            return [(row["metric"], float(row["value"][1])) for row in answer["data"]["result"]]

        return query

    return start


def test_prometheus_answers_every_dashboard_and_alerts_on_a_power_failure(
    program, mosquitto, serve, prometheus
):
    broker = mosquitto()
    plants = {name: serve(load(name), broker=broker.url) for name in GENERATOR["PLANTS"]}
    query = prometheus([plant.web.port for plant in plants.values()])
    until(lambda: len(query("rate(plantsim_lag_seconds_count[1m]) > 0")) == len(plants))
    for name, plant in plants.items():
        run(program("promtool"), "check", "metrics", input=get(f"{plant.web.url}/metrics")[1])
        dashboard = stored(name)
        offered = re.fullmatch(r"label_values\((.*), plant\)", dashboard["templating"]["list"][0]["query"])[1]
        assert {labels["plant"] for labels, _ in query(offered)} == {name}
        for target in (target for panel in dashboard["panels"] for target in panel["targets"]):
            rows = query(target["expr"].replace("$plant", name))
            assert rows and all(math.isfinite(value) for _, value in rows), target
            assert set(re.findall(r"{{(\w+)}}", target["legendFormat"])) <= set(rows[0][0])

    intake = plants["intake-station"]
    pressure = next(panel for panel in stored(intake.name)["panels"] if panel["title"] == "Pressure")
    ((_, bar),) = query(pressure["targets"][0]["expr"].replace("$plant", intake.name))
    assert bar == pytest.approx(intake.pacer.latest.frame.truth.signals["header.pressure"] / 1e5, abs=0.05)

    def firing():
        return {(labels["plant"], labels["alertname"]) for labels, _ in query('ALERTS{alertstate="firing"}')}

    assert firing() == set()
    intake.pacer.instruct({"set": "mains.power", "to": False})
    intake.pacer.step(60)
    until(
        lambda: (
            firing() == {(intake.name, alert) for alert in ("PowerFailure", "PlantAlarm", "PressureSurge")}
        )
    )
