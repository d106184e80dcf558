"""What the plant publishes, as JSON."""

import dataclasses
import json
import math
from datetime import UTC, datetime
from typing import Any

from plantsim.live.pacer import Update
from plantsim.scenario import Scenario
from plantsim.simulation import AlarmStatus, Reply, Sample, Tag, Target

CATALOG_FORMAT = 1

Data = dict[str, Any]
_ENCODER = json.JSONEncoder(ensure_ascii=False, allow_nan=False, separators=(",", ":"))


def encode(data: object) -> bytes:
    return _ENCODER.encode(data).encode(errors="backslashreplace")  # which JSON reads as the lone surrogate


def bare(sample: Sample) -> bytes:
    """A value alone: `7.25`, `true`, or a state's name without quotes."""
    return sample.value.encode() if isinstance(sample.value, str) else encode(sample.value)


def stamp(update: Update, wall: float) -> Data:
    time = datetime.fromtimestamp(wall, UTC).isoformat(timespec="milliseconds").replace("+00:00", "Z")
    return {"time": time, "sim_time": update.frame.time, "epoch": update.epoch}


def reading(sample: Sample) -> Data:
    data: Data = {"value": sample.value, "unit": sample.unit, "quality": sample.quality}
    return data if sample.min is None else data | {"min": sample.min, "max": sample.max}


def alarm(status: AlarmStatus) -> Data:
    return {key: value for key, value in dataclasses.asdict(status).items() if key != "name"}


def status(update: Update, lockstep: bool) -> Data:
    speed = "max" if update.speed == math.inf else update.speed
    return {"state": "paused" if update.paused else "running", "speed": speed, "lockstep": lockstep}


def reply(id_: object, target: str, answer: Reply) -> Data:
    return {"id": id_, "target": target, "accepted": answer.accepted, "reason": answer.reason}


def catalog(scenario: Scenario, name: str) -> Data:
    """What the plant shows and takes. It says nothing of faults, events or expectations."""
    return {
        "format": CATALOG_FORMAT,
        "name": name,
        "title": scenario.title,
        "scan_period": scenario.scan_period,
        "tags": {
            name: _entry(tag) | {"deadband": tag.deadband, "states": tag.states}
            for name, tag in scenario.catalog.tags.items()
        },
        "targets": {
            name: _entry(target) | {"choices": target.choices, "instructor": target.instructor}
            for name, target in scenario.catalog.targets.items()
        },
    }


def _entry(point: Tag | Target) -> Data:
    limits = [point.low, point.high] if point.kind == "analogue" else None
    return {"kind": point.kind, "unit": point.unit, "range": limits, "description": point.description}
