"""Ten live minutes of killed brokers, stalled clients, link faults and commands, with flat memory.

python -m benchmarks.live_soak [--minutes 10] [--seed 0]

It soaks two intake stations side by side: one on its embedded broker, and one on mosquitto.
"""

import argparse
import itertools
import json
import random
import socket
import statistics
import tempfile
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from pathlib import Path
from urllib.parse import urlsplit

import psutil

from benchmarks.live_rig import HOST, Client, Mosquitto, Served, get, packet, program, scrape, until

ROOT, SPEED = "plantsim/intake-station", 20
MOST_GROWTH = 8e6  # bytes, from the third quarter of the rounds to the last
MOST_STALLED = 40  # sockets at one time
COUNTERS = [
    ("run_seconds_total", {"equipment": "P1"}),
    ("mqtt_published_messages_total", {"protocol": "json"}),
]


class Soak:
    """Each round abuses the plant for a while, kills its broker, and checks that all has come back."""

    def __init__(self, served: Served, broker: Mosquitto | None, seed: int) -> None:
        self._served, self._broker, self._random = served, broker, random.Random(seed)
        self._process, self._url = psutil.Process(served.process.pid), served.addresses["Metrics"]
        self._ids, self._stalled = itertools.count(), []
        self._seq, self._last = Counter(), scrape(self._url)
        self.memory, self.files = [], []

    def round(self, seconds: float) -> None:
        with closing(Client(self._served.port, ROOT)) as client:
            client.next("status", state="running")
            self._stall()
            end = time.monotonic() + seconds
            while time.monotonic() < end:
                self._act(client)
            self._check(client)
        self._restart_broker()

    def close(self) -> None:
        while self._stalled:
            self._stalled.pop().close()

    def _stall(self) -> None:
        """A subscriber that never reads, a request that never ends, and scrapes that are never read."""
        web = urlsplit(self._url).port
        subscriber = packet(0x10, "MQTT", b"\4\2\0\0", "") + packet(0x82, b"\0\1", "#", b"\1")
        request = f"GET /metrics HTTP/1.1\r\nHost: {HOST}\r\n".encode()
        for port, data in ((self._served.port, subscriber), (web, request), (web, (request + b"\r\n") * 20)):
            self._stalled.append(socket.create_connection((HOST, port)))
            self._stalled[-1].sendall(data)
        while len(self._stalled) > MOST_STALLED:
            self._stalled.pop(0).close()

    def _act(self, client: Client) -> None:
        chance = self._random
        client.instruct(fault="mqtt", kind=chance.choice(["delay", "loss", "frozen", "outage"]))
        client.instruct(set="mains.power", to=chance.random() > 0.05)
        time.sleep(chance.uniform(0.0, 0.3))
        client.instruct(clear="mqtt")
        for _ in range(5):
            pump, id_ = chance.randint(1, 9), next(self._ids)
            reply = client.ask(f"commands/P{pump}.run", {"value": chance.random() < 0.75, "id": id_})
            assert (reply["id"], reply["accepted"]) == (id_, pump < 9), reply
        assert not client.ask("commands/XV-101.position", b"\xff" + chance.randbytes(1000))["accepted"]
        time.sleep(0.2)

    def _check(self, client: Client) -> None:
        catalog = client.all("catalog")[-1]
        tags = [message for message in list(client.messages) if "/tags/" in message.topic]
        assert {message.topic for message in tags} == {f"{ROOT}/tags/{name}" for name in catalog["tags"]}
        for message in tags:
            tag = json.loads(message.payload)
            assert tag["seq"] > self._seq[message.topic], f"{message.topic} went back to {tag}"
            assert "min" not in tag or tag["min"] <= tag["value"] <= tag["max"], f"{message.topic}: {tag}"
            self._seq[message.topic] = tag["seq"]
        before, self._last = self._last, scrape(self._url)
        assert self._last("simulated_time_seconds") > before("simulated_time_seconds"), "time stands still"
        assert all(self._last(name, **labels) >= before(name, **labels) for name, labels in COUNTERS)
        self.memory.append(self._process.memory_info().rss)
        self.files.append(self._process.num_threads() + len(self._process.net_connections("all")))

    def _restart_broker(self) -> None:
        if self._broker:
            self._broker.kill()
            time.sleep(self._random.uniform(0.0, 1.0))
            self._broker.start()
        else:
            self._process.children()[0].kill()
        connections = self._last("mqtt_connections_total", protocol="json")
        until(
            lambda: scrape(self._url)("mqtt_connections_total", protocol="json") > connections,
            "a reconnection",
        )
        until(lambda: get(self._url.replace("metrics", "readyz"))[0] == 200, "readiness")


def run(seconds: float, rounds: int, seed: int, mosquitto: str | None) -> str:
    """Soak one plant, and say how it went; or raise an AssertionError."""
    with ExitStack() as stack:
        broker, flags = None, ["--speed", SPEED, "--sparkplug", "soak"]
        if mosquitto:
            broker = Mosquitto(mosquitto, Path(stack.enter_context(tempfile.TemporaryDirectory())))
            stack.callback(broker.kill)
            flags += ["--broker", broker.url]
        served = stack.enter_context(Served(*flags))
        soak = stack.enter_context(closing(Soak(served, broker, seed)))
        for _ in range(rounds):
            soak.round(seconds / rounds)
        served.process.terminate()
        status, output = served.wait()
    assert status in (0, 1) and "Traceback" not in output, output  # abuse may well fail an expectation
    quarter = max(rounds // 4, 1)
    earlier, last = (
        statistics.mean(soak.memory[-2 * quarter : -quarter]),
        statistics.mean(soak.memory[-quarter:]),
    )
    assert last - earlier < MOST_GROWTH, f"memory grows: {soak.memory}"
    assert soak.files[-1] <= soak.files[0] + MOST_STALLED + 10, f"threads or sockets leak: {soak.files}"
    sizes = ", ".join(f"{size / 1e6:.1f}" for size in [*soak.memory[:-1:quarter], soak.memory[-1]])
    return (
        f"{'mosquitto' if mosquitto else 'embedded'}: {rounds} broker restarts, memory by quarter {sizes} MB"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--minutes", type=float, default=10.0)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    seconds, rounds = 60 * arguments.minutes, max(round(4 * arguments.minutes), 4)
    with ThreadPoolExecutor() as pool:
        brokers = (None, program("mosquitto"))
        print(*pool.map(lambda broker: run(seconds, rounds, arguments.seed, broker), brokers), sep="\n")


if __name__ == "__main__":
    main()
