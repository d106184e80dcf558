import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from plantsim.control import Alarm, Point, Reading
from plantsim.control.annunciator import Annunciator

TAGS = {"PT": Point(unit="Pa"), "LT": Point(unit="m"), "off": Point()}
HIGH = {"when": "PT > 7 bar", "suppress_when": "off"}


class Panel:
    """Alarms that are scanned once a second."""

    def __init__(self, **alarms):
        self.tags, self.time, self.changes = {name: Reading() for name in TAGS}, 0, []
        settings = {name: Alarm.model_validate(alarm) for name, alarm in alarms.items()}
        self.alarms = Annunciator(settings, TAGS, lambda name: self.tags[name.name], self.changes.append)

    def show(self, tag, value, seconds=1, peak=None):
        reading = self.tags[tag]
        reading.value, reading.low, reading.high = value, value, peak or value
        for _ in range(seconds):
            self.time += 1
            self.alarms.scan(self.time)
        return self

    def do(self, moves):
        """Moves on alarm A, as words."""
        for move in moves.split():
            if move in READINGS:
                self.show(*READINGS[move])
            else:
                self.alarms.command("A", *COMMANDS[move], self.time)
        return self

    def __getitem__(self, name):
        return self.alarms.statuses[name]


READINGS = {"high": ("PT", 8e5), "low": ("PT", 0), "off": ("off", 1), "on": ("off", 0), "wait": ("LT", 0, 10)}
COMMANDS = {
    "ack": ("acknowledge", 1),
    "shelve": ("shelve", 10),
    "unshelve": ("shelve", 0),
    "remove": ("out_of_service", 1),
    "return": ("out_of_service", 0),
}
WAYS = {
    "normal": "",
    "unacknowledged": "high",
    "acknowledged": "high ack",
    "returned_unacknowledged": "high low",
    "shelved": "shelve",
    "suppressed": "off",
    "out_of_service": "remove",
}


@pytest.mark.parametrize(
    ("moves", "state"),
    [
        *((moves, state) for state, moves in WAYS.items()),
        ("ack", "normal"),
        ("high ack low", "normal"),
        ("high low ack", "normal"),
        ("high low high", "unacknowledged"),
        ("high ack unshelve return", "acknowledged"),
        ("shelve high ack", "shelved"),
        ("shelve wait", "normal"),
        ("high ack shelve wait", "unacknowledged"),
        ("high shelve unshelve", "unacknowledged"),
        ("high shelve low unshelve", "normal"),
        ("shelve off wait", "suppressed"),
        ("high off", "suppressed"),
        ("high ack off on", "unacknowledged"),
        ("high off low on", "normal"),
        ("remove high wait off on", "out_of_service"),
        ("shelve remove wait", "out_of_service"),
        ("high remove return", "unacknowledged"),
        ("remove return", "normal"),
    ],
)
def test_states(moves, state):
    assert Panel(A=HIGH).do(moves)["A"].state == state


@pytest.mark.parametrize("way", WAYS.values())
def test_any_state_can_be_taken_out_of_service(way):
    assert Panel(A=HIGH).do(f"{way} remove")["A"].state == "out_of_service"


def test_each_change_is_reported_once_with_its_times():
    panel = Panel(A=HIGH).do("low high high ack wait low low")
    assert [(s.state, s.raised, s.acknowledged, s.returned, s.count) for s in panel.changes] == [
        ("unacknowledged", 2, None, None, 1),
        ("acknowledged", 2, 3, None, 1),
        ("normal", 2, 3, 14, 1),
    ]


def test_a_peak_between_scans_raises_it():
    assert Panel(A=HIGH).show("PT", 5e5, peak=9e5).do("low")["A"].state == "returned_unacknowledged"


@pytest.mark.parametrize(
    ("when", "bars"),
    [("PT > 7 bar", [6.9, 7.1, 6.6, 6.4, 6.9]), ("not PT >= 7 bar", [7.1, 6.9, 7.4, 7.6, 7.1])],
)
def test_the_deadband_acts_on_the_return_only(when, bars):
    panel = Panel(A={"when": f"LT < 1 m and {when}", "deadband": "0.5 bar"})
    assert [panel.show("PT", bar * 1e5)["A"].active for bar in bars] == [False, True, True, False, False]


def test_delays_need_an_unbroken_time():
    panel = Panel(A={"when": "PT > 7 bar", "on_delay": "2 s", "off_delay": "3 s"})
    bars, active = "8 8 0 8 8 8 0 0 0 8 0 0 0 0", "0 0 0 0 0 1 1 1 1 1 1 1 1 0"
    assert [int(panel.show("PT", int(bar) * 1e5)["A"].active) for bar in bars.split()] == [
        int(word) for word in active.split()
    ]


@pytest.mark.parametrize(("before", "after"), [("low", "high"), ("high", "low")])
def test_a_bad_reading_changes_nothing(before, after):
    panel = Panel(A=HIGH).do(before)
    panel.tags["PT"].quality = "bad"
    assert panel.do(after)["A"].active == (before == "high")


def test_first_out_order_is_kept_by_group_until_the_group_is_normal():
    panel = Panel(B={"when": "LT > 1 m"}, A=HIGH, C={"when": "LT > 1 m", "group": "tank"})
    panel.do("high").show("LT", 2).do("low high")
    assert [panel[name].order for name in "ABC"] == [1, 2, 1]
    panel.alarms.command("B", "acknowledge", 1, panel.time)
    panel.do("ack low").show("LT", 0).show("LT", 2).do("high")
    assert [panel[name].order for name in "AB"] == [2, 1]


def test_more_than_ten_alarms_in_ten_minutes_is_a_flood():
    panel = Panel(A=HIGH).do("high low " * 10)
    assert not panel.alarms.flooded(panel.time)
    panel.do("high")
    assert [panel.alarms.flooded(time) for time in (panel.time, 601, 602)] == [True, True, False]


def test_shelving_is_limited():
    panel = Panel(A=HIGH | {"max_shelve": "1 min"}, B=HIGH | {"max_shelve": 0})
    assert panel.alarms.refusal("A", "shelve", 60) is None
    assert panel.alarms.refusal("A", "shelve", 61) == "A may be shelved for at most 60 s"
    assert panel.alarms.refusal("B", "shelve", 1) == "B cannot be shelved"
    assert panel.do("remove").alarms.refusal("A", "shelve", 1) == "A is out of service"


@pytest.mark.parametrize(
    ("settings", "keys"),
    [
        (HIGH | {"deadband": "1 psi"}, []),
        ({"when": "XT > 1 m", "suppress_when": "of"}, ["when", "suppress_when"]),
        (HIGH | {"deadband": "1 m"}, ["deadband"]),
        (HIGH | {"deadband": "-1 bar"}, ["deadband"]),
        ({"when": "off", "deadband": "1 m"}, ["deadband"]),
    ],
)
def test_problems_name_their_key(settings, keys):
    assert [problem.path[0] for problem in Alarm.model_validate(settings).problems(TAGS)] == keys


@given(st.lists(st.sampled_from([*READINGS, *COMMANDS]), max_size=25))
def test_a_panel_restored_at_every_move_behaves_the_same(moves):
    alarm = HIGH | {"on_delay": "1 s", "off_delay": "2 s"}
    panel, twin = Panel(A=alarm), Panel(A=alarm)
    for move in moves:
        saved, old, twin = json.loads(json.dumps(twin.alarms.save())), twin, Panel(A=alarm)
        twin.time = old.time
        for name, reading in old.tags.items():
            twin.tags[name].value = twin.tags[name].low = twin.tags[name].high = reading.value
        twin.alarms.load(saved)
        status = panel.do(move)["A"]
        assert twin.do(move)["A"] == status
        if status.state in ("normal", "returned_unacknowledged", "unacknowledged", "acknowledged"):
            assert status.active == (status.state in ("unacknowledged", "acknowledged"))
