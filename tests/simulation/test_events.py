from plantsim.simulation.events import Event, Log


def test_a_full_log_keeps_the_latest_events_and_the_first_of_each_alert():
    log = Log(3)
    for time, kind in enumerate(["alert", "change", "alert", "change", "change", "change"]):
        log.add(Event(time, kind, "main", "", "separation"))
    assert [event.time for event in log] == [0, 3, 4, 5]
    assert (len(log), log.total) == (4, 6)
    assert [event.time for event in log.since(4)] == [4, 5]
    assert [event.time for event in log.since(0)] == [3, 4, 5]
