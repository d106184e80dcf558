"""Report by exception: which tags and alarms are worth a message."""

import math
from collections.abc import Iterator, Mapping

from plantsim.simulation import AlarmStatus, Frame, Sample, Tag


class Changes:
    """Follows frames, and remembers what was last reported. No peak is lost, however seldom it is asked."""

    def __init__(self, tags: Mapping[str, Tag], heartbeat: float) -> None:
        self._deadbands = {name: tag.deadband for name, tag in tags.items()}
        self._heartbeat = heartbeat - 1e-7
        self._samples: dict[str, Sample] = {}
        self._alarms: Mapping[str, AlarmStatus] = {}
        self._reported: dict[str, tuple[Sample, float]] = {}
        self._reported_alarms: dict[str, AlarmStatus] = {}
        self._extremes: dict[str, tuple[float, float]] = {}
        self._next_beat, self._fresh = -math.inf, False

    def absorb(self, frame: Frame) -> None:
        self._samples, self._alarms, self._fresh = dict(frame.tags), frame.alarms, True
        extremes = self._extremes
        for name, (_, _, _, low, high) in self._samples.items():
            if low is not None and high is not None:
                earlier = extremes.get(name)
                extremes[name] = (min(low, earlier[0]), max(high, earlier[1])) if earlier else (low, high)

    def repeat(self) -> None:
        """Have everything reported again."""
        self._reported.clear()
        self._reported_alarms.clear()
        self._fresh = True

    def restart(self) -> None:
        """Begin a new epoch, to which the earlier peaks do not belong."""
        self._extremes.clear()
        self.repeat()

    def tags(self, clock: float) -> list[tuple[str, Sample]]:
        """The tags to report now, each with its extremes since it was last reported."""
        if not self._fresh and clock < self._next_beat:
            return []
        due = []
        for name, sample in self._samples.items():
            if self._is_due(name, sample, clock):
                self._reported[name] = sample, clock
                if sample.min is not None:
                    low, high = self._extremes.pop(name, (float(sample.value),) * 2)
                    sample = sample._replace(min=low, max=high)
                due.append((name, sample))
        oldest = min((reported for _, reported in self._reported.values()), default=math.inf)
        self._next_beat, self._fresh = oldest + self._heartbeat, False
        return due

    def alarms(self) -> Iterator[AlarmStatus]:
        """The alarms that have changed since they were last reported."""
        for name, status in self._alarms.items():
            if (reported := self._reported_alarms.get(name)) is not status and reported != status:
                self._reported_alarms[name] = status
                yield status

    def _is_due(self, name: str, sample: Sample, clock: float) -> bool:
        if name not in self._reported:
            return True
        last, reported = self._reported[name]
        if sample.quality != last.quality or clock - reported >= self._heartbeat:
            return True
        if name not in self._extremes:
            return sample.value != last.value
        (low, high), value = self._extremes[name], float(last.value)
        return max(high - value, value - low) > self._deadbands[name]
