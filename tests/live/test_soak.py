from benchmarks import live_soak


def test_a_short_soak_with_killed_brokers_and_stalled_clients_breaks_no_invariant(program):
    assert "4 broker restarts" in live_soak.run(2.0, rounds=4, seed=0, mosquitto=program("mosquitto"))
