"""What a study's report shows."""

import math
import re

import pytest

from optimizer.study import redraw_study
from optimizer.study.effects import effects_of
from optimizer.study.fronts import overlays
from optimizer.study.rows import Row, row_of
from optimizer.study.scenarios import Scenario
from tests.optimizer.study.studies import Here, contents, write_study


def rows_with(costs):
    """Of the keys `a` and `b`, from a list of costs for each value of `a`. inf is infeasible."""
    return [
        Row(Scenario("", "", {"a": a, "b": b}, ""), status, None, cost, target=1.0)
        for a, line in costs.items()
        for b, cost in enumerate(line)
        if (status := "done" if cost < math.inf else "infeasible")
    ]


def test_a_goal_out_of_reach_makes_a_median_worse_and_not_better():
    costs = {
        3: [1, 2, 3, 4, *[math.inf] * 5],
        1: [1, 2, 3, 4, 5, 6, 7, 8, 9],
        2: [2, 3, 4, 5, 6, *[math.inf] * 4],
    }
    effect, _ = effects_of(rows_with(costs), {"a": [3, 1, 2], "b": [*range(9)]}, None)
    assert [tuple(level) for level in effect.levels] == [
        ("1", 9, 9, [("5", "1 to 9")]),
        ("2", 5, 9, [("6", "2 to 6")]),
        ("3", 4, 9, [("–", "1 to 4")]),
    ]
    assert re.findall("<title>(.*?)</title>", effect.figures[0]) == ["a 1: 5", "a 2: 6"]


def test_few_scenarios_are_all_drawn_by_name():
    effect, _ = effects_of(rows_with({1: [4, 5], 2: [6, 7]}), {"a": [1, 2], "b": [0, 1]}, None)
    tips = re.findall("<title>(.*?)</title>", effect.figures[0])
    assert tips == ["a 1: 4", "a 2: 6", "a 1: 5", "a 2: 7"]
    assert "b = 1" in effect.figures[0]


@pytest.mark.parametrize(
    ("goal", "title"),
    [({"budget": 2}, "Throughput"), ({"part_value": 40, "max_places": 3}, "Profit per time unit")],
)
def test_other_goals_show_what_the_cost_buys(tmp_path, goal, title):
    folder = Here().run(write_study(tmp_path, {"B.rate": [1, 2]}, goal=goal), tmp_path / "o").folder
    (effect,) = effects_of([*map(row_of, folder.results())], folder.vary, None)
    assert effect.titles == ["Cost", title]


def test_many_fronts_are_shown_one_key_at_a_time(tmp_path):
    vary = {"A.rate": {"scale": [1, 1.5, 2]}, "B.rate": [1, 2, 3]}
    folder = Here().run(write_study(tmp_path, vary, goal={"budget": 1}), tmp_path / "o").folder
    found = list(overlays(folder, [*map(row_of, folder.results())]))
    assert [(each.key, each.notes) for each in found] == [
        ("A.rate", ["With B.rate = 2."]),
        ("B.rate", ["With A.rate ×1."]),
    ]
    assert [each.figure.count("<polyline") for each in found] == [3, 3]


def test_the_report_escapes_names_links_to_runs_and_needs_only_its_folder(tmp_path):
    model = {"stations": [{"name": "A", "rate": 2}, {"name": "<i>B", "rate": 1}]}
    file = write_study(tmp_path, {"<i>B.rate": [1, 0.5]}, model, goal={"target": 0.8}, name="<i>")
    Here().run(file, tmp_path / "out")
    moved, drawn = tmp_path / "moved", contents(tmp_path / "out")
    (tmp_path / "out").rename(moved)
    for gone in file, tmp_path / "line.json", moved / "report.html", moved / "summary.csv":
        gone.unlink()
    page = redraw_study(moved).read_text()
    assert contents(moved) == drawn
    assert "<i>" not in page
    assert "held there by station &#39;&lt;i&gt;B&#39;" in page
    links = re.findall('<a href="(.*?)"', page)
    assert [(moved / link).is_file() for link in links] == [True, True]
