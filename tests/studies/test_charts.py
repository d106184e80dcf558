import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from plantsim.studies.charts import LEFT, RIGHT, Chart, Line

VALUES = st.one_of(st.floats(-1e12, 1e12), st.just(float("nan")))


@settings(max_examples=60)
@given(st.lists(st.tuples(VALUES, VALUES), max_size=6))
def test_any_points_lie_within_the_frame_and_its_ticks(points):
    chart = Chart("", "", "", [Line("", [x for x, _ in points], [y for _, y in points])])
    assert all(LEFT <= x <= RIGHT and chart.top <= y <= chart.bottom for x, y, _ in chart.drawn[0][1])
    for axis in (chart.x, chart.y):
        assert len({label for label, _ in axis.ticks}) == len(axis.ticks) >= 2


def test_a_long_line_is_thinned_without_losing_a_spike():
    y = np.zeros(200_001)
    y[[77_777, 77_778]] = 5, -3
    chart = Chart("", "", "", [Line("", np.arange(len(y)), y)])
    points = chart.drawn[0][1]
    assert len(points) < 1500
    assert {y for _, y, _ in points} == set(chart.y.place([5, 0, -3]))
