"""The air chamber's level sequence as outside logic. It needs paho-mqtt, and nothing of plantsim.

plantsim serve examples/level-bench.yaml --lockstep
python examples/level_sequence.py
"""

import argparse
import json
import queue

import paho.mqtt.client as mqtt

L1A, L2, L3, L4A, L4 = 45, 48, 53, 56, 60  # %; a high level means too little air
PUMPS = [f"P{number}.running" for number in range(1, 9)]


class LevelSequence:
    settling_time = 120  # s for a surge to die away

    def __init__(self):
        self.main = self.backup = self.vent = False
        self.pumps = None
        self.settled_at = 0

    def scan(self, time, tags):
        """The commands that these readings call for."""
        level, pumps = tags["LT-101"]["value"], [tags[name]["value"] for name in PUMPS]
        if self.pumps not in (None, pumps):
            self.settled_at = time + self.settling_time
        self.pumps = pumps
        trusted = tags["LT-101"]["quality"] != "bad" and time >= self.settled_at
        self.main = trusted and level > (L2 if self.main else L3)
        self.backup = trusted and level > (L4A if self.backup else L4)
        self.vent = trusted and level < (L2 if self.vent else L1A)
        return {"K1.run": self.main, "K2.run": self.backup, "XV-101.position": 100 if self.vent else 0}


def run(logic, host, port, topic, seconds):
    """Step the plant a second at a time, and send whatever the logic has changed with each step."""
    inbox = queue.Queue()
    client = mqtt.Client(mqtt.CallbackAPIVersion.VERSION2)
    client.on_connect = lambda *_: client.subscribe(
        [(f"{topic}/{end}", 0) for end in ("frame", "replies", "status")]
    )
    client.on_message = lambda _, __, message: inbox.put((message.topic, json.loads(message.payload)))
    client.connect(host, port)
    client.loop_start()

    def wait_for(end):
        while True:
            source, data = inbox.get(timeout=60)
            if data.get("accepted") is False:
                raise RuntimeError(f"{data['target']} was refused: {data['reason']}")
            if source == f"{topic}/{end}" and data.get("state") != "offline":
                return data

    def step(by, commands):
        client.publish(f"{topic}/step", json.dumps({"by": by, "commands": commands}))
        return wait_for("frame")

    try:
        wait_for("status")
        frame, sent = step("0 s", {}), {}
        while frame["sim_time"] < seconds:
            wanted = logic.scan(frame["sim_time"], frame["tags"])
            frame = step(
                "1 s", {target: value for target, value in wanted.items() if value != sent.get(target)}
            )
            sent = wanted
    finally:
        client.disconnect()
        client.loop_stop()


def main(logic):
    parser = argparse.ArgumentParser(description="Run the level sequence against a plant in lockstep.")
    parser.add_argument("--host", default="127.0.0.1")
    parser.add_argument("--port", type=int, default=1883)
    parser.add_argument("--topic", default="plantsim/level-bench")
    parser.add_argument("--seconds", type=float, default=240)
    run(logic, **vars(parser.parse_args()))


if __name__ == "__main__":
    main(LevelSequence())
