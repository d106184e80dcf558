"""What the plant publishes, seen by a real client through real brokers."""

import itertools
import json
from datetime import UTC, datetime

from live_bench import line, on_every_broker, on_mosquitto

from benchmarks.live_rig import scrape, until
from plantsim.simulation import Simulation


@on_every_broker
def test_a_late_subscriber_gets_the_whole_state_and_then_the_effect_of_its_command(bench, connect):
    plant, early = bench(topic_prefix="site 1/water", name="취수장")
    early.next("tags/FT-1", lambda tag: tag["sim_time"] > 0)
    client = connect(plant.address.port, "site 1/water/취수장")

    catalog = client.next("catalog")
    assert catalog["tags"]["PT-1"]["unit"] == "bar" and catalog["tags"]["PT-1"]["range"] == [-1, 25]
    assert catalog["targets"]["V1.position"]["range"] == [0, 100]
    assert catalog["targets"]["mains.power"]["instructor"]
    for topic in ("status", "alarms/XA-1", *(f"tags/{name}" for name in catalog["tags"])):
        assert client.next_raw(topic).retain
    pressure = client.all("tags/PT-1")[0]
    assert set(pressure) == {"value", "unit", "quality", "time", "sim_time", "seq", "epoch", "min", "max"}
    assert abs(pressure["value"] - plant.pacer.latest.frame.truth.signals["end.pressure"] / 1e5) < 1e-3
    assert abs((datetime.now(UTC) - datetime.fromisoformat(pressure["time"])).total_seconds()) < 60
    assert "min" not in client.all("tags/P1.running")[0]

    reply = client.ask("commands/P1.run", {"value": False, "id": "a1"})
    assert reply == {"id": "a1", "target": "P1.run", "accepted": True, "reason": ""}
    assert client.next("tags/P1.running")["value"] is False
    alarm = client.next("alarms/XA-1", active=True)
    assert (alarm["state"], alarm["priority"], alarm["count"]) == ("unacknowledged", "high", 1)
    assert alarm["message"] == "The pump has stopped" and alarm["raised"] > 0
    client.ask("commands/XA-1.acknowledge", b"1")
    client.next("alarms/XA-1", state="acknowledged")

    plant.stop()
    client.next("status", state="offline")


def test_a_quiet_tag_only_beats_while_a_noisy_one_reports_every_scan(bench):
    _, client = bench(lockstep=True, heartbeat=2.0)
    for _ in range(45):
        client.step("0.1 s")
    assert [tag["sim_time"] for tag in client.all("tags/PT-1")] == [0, 2, 4]
    assert [tag["seq"] for tag in client.all("tags/FT-1")] == list(range(1, 47))


@on_mosquitto
def test_the_heartbeat_goes_on_while_the_plant_is_paused(bench):
    _, client = bench(heartbeat=0.1)
    client.instruct(pause=True)
    paused = client.next("status", state="paused")
    beats = [client.next("tags/PT-1", lambda tag: tag["time"] > paused["time"]) for _ in range(3)]
    assert {beat["sim_time"] for beat in beats} == {paused["sim_time"]}
    assert [later["seq"] - beat["seq"] for beat, later in itertools.pairwise(beats)] == [1, 1]


@on_mosquitto
def test_a_peak_between_messages_is_in_the_next_one(bench):
    plant, client = bench(lockstep=True)
    client.step("20 s", commands={"V1.position": 0})
    true_peak = plant.pacer.call(Simulation.results).result().extremes["end.pressure"].max / 1e5
    tag = client.all("tags/PT-1")[-1]
    assert abs(tag["max"] - true_peak) < 1e-6
    assert tag["max"] > tag["value"] + 0.1


@on_mosquitto
def test_bare_values_come_with_their_quality_beside_them(bench):
    _, client = bench(lockstep=True, bare_values=True)
    assert client.next_raw("tags/P1.running").payload == b"true"
    assert float(client.next_raw("tags/V1.position").payload) == 100
    assert client.next_raw("quality/PT-1").payload == b"good"
    client.instruct(fault="PT-1", kind="dropout")
    client.step()
    assert client.next_raw("quality/PT-1").payload == b"bad"


def test_after_a_backtrack_every_retained_message_belongs_to_the_new_epoch(bench, connect):
    plant, client = bench(lockstep=True)
    before = client.step("1 s")
    saved = plant.pacer.call(Simulation.snapshot).result()
    client.step("5 s", commands={"P1.run": False, "V1.position": 0})
    last_seq = client.all("tags/PT-1")[-1]["seq"]
    assert plant.pacer.restore(saved).result()
    epoch = client.next("status")["epoch"]
    assert epoch > before["epoch"]

    late = connect(plant.address.port, plant.root)
    tags = {name: late.next(f"tags/{name}") for name in before["tags"]}
    assert {(tag["epoch"], tag["sim_time"]) for tag in tags.values()} == {(epoch, 1.0)}
    assert tags["P1.running"]["value"] is True
    assert tags["PT-1"]["seq"] == last_seq + 1
    assert tags["PT-1"]["max"] == tags["PT-1"]["value"] == before["tags"]["PT-1"]["value"]
    alarm = late.next("alarms/XA-1")
    assert (alarm["state"], alarm["epoch"]) == ("normal", epoch)


@on_mosquitto
def test_nothing_published_or_scraped_tells_of_a_hidden_fault(bench):
    def seen(name, events):
        plant, client = bench(line(events=events), name=name, lockstep=True)
        for _ in range(3):
            client.step()
        varying = ("time", "epoch", "instance", "name")
        messages = [
            (
                message.topic.removeprefix(plant.root),
                {k: v for k, v in json.loads(message.payload).items() if k not in varying},
            )
            for message in client.messages
        ]
        return sorted(messages, key=str), scrape(f"{plant.web.url}/metrics")("mqtt_published_messages_total")

    # A bias of nothing, so that only a leak could tell the two runs apart.
    assert seen("a", [{"at": "1 s", "fault": "PT-1", "kind": "bias", "value": "0 bar"}]) == seen("b", [])


@on_mosquitto
def test_text_with_quotes_and_markup_stays_text(bench):
    alarms = {"it's <b>": {"when": "P1.running", "message": 'a "b" \\ / + # \n=1'}}
    plant, client = bench(line(alarms=alarms), lockstep=True)
    client.step()
    assert client.next("alarms/it's <b>", active=True)["message"] == 'a "b" \\ / + # \n=1'
    assert client.ask("commands/it's <b>.acknowledge", b"ON")["accepted"]
    until(lambda: scrape(f"{plant.web.url}/metrics")("alarm_state", alarm="it's <b>", state="acknowledged"))
