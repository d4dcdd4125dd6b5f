"""The geometry of charts."""

import pytest

from optimizer.report import labels
from optimizer.report.axis import axis_for


@pytest.mark.parametrize(
    ("values", "ticks"),
    [
        ([0, 20], ["0", "5", "10", "15", "20"]),
        ([0, 2], ["0", "1", "2"]),
        ([0.7011, 0.7039], ["0.7010", "0.7015", "0.7020", "0.7025", "0.7030", "0.7035", "0.7040"]),
        ([0, 420_000], ["0", "100k", "200k", "300k", "400k"]),
        ([7], ["6", "7", "8"]),
        ([0], ["0", "1"]),
    ],
)
def test_ticks_are_round(values, ticks):
    assert [label for _, label in axis_for(values).ticks] == ticks


def test_long_labels_side_by_side_are_thinned():
    values = [1_000_000, 1_000_600]
    assert len(axis_for(values).ticks) == 7
    assert [label for _, label in axis_for(values, across=True).ticks] == ["1,000,000", "1,000,500"]


def test_labels_of_neighbouring_points_go_to_different_sides():
    choices = [labels.around_point(text, "", 50, y) for text, y in (("Today", 50), ("Best", 51))]
    first, second = labels.place(choices, [])
    assert first.dy * second.dy < 0


def test_a_label_keeps_off_a_line_and_inside_the_chart():
    above = labels.trace([(0, 44), (100, 44)])
    [label] = labels.place([labels.around_point("Recommended", "", 98, 50)], above)
    assert label.anchor == "end"
    assert label.dy >= 0
