"""What report.html says, for every kind of run."""

import re
import subprocess
import sys
from dataclasses import replace

import pytest

from evaluators.plant.features import Feature
from optimizer.model import Goal
from optimizer.report import report_files
from optimizer.report.assumptions import RULES
from optimizer.report.front import heights
from optimizer.runs.result import Payback, Validation
from tests.cases import ROOT, model_of
from tests.optimizer.report.made_up import (
    AWKWARD_NAMES,
    Page,
    design,
    line,
    named_line,
    network_with_loops,
    ring,
    run_of,
    shop,
    shop_run,
)


def html_of(model, **changes):
    return report_files(run_of(model, **changes).to_dict(), model)["report.html"]


def shop_html(**changes):
    return report_files(shop_run(**changes).to_dict(), shop())["report.html"]


def sections(model, **changes):
    return Page(html_of(model, **changes)).sections


def test_the_sections_give_the_validated_answer():
    said = sections(line())
    assert list(said) == ["answer", "drawing", "front", "design", "time", "trust"]
    assert (
        "Add 4 buffer places to make about 416 parts a shift instead of 400: 4.0% more."
        in said["answer"]
    )
    assert "50.00/h 52.00/h +4.00% 95 % interval 49.90 to 50.10 51.90 to 52.10" in said["design"]
    assert "Ceiling 60.00/h" in said["front"]
    assert "The bottleneck is S3" in said["drawing"]
    assert "S2 60.0% 10.0% 5.0% 25.0%" in said["time"]
    assert "S2 3 0 3 1.4 30% 25% −2.00% +1.00%" in said["time"]
    assert "Recommended 60 53.00 52.00 51.90 to 52.10 +1.92%" in said["trust"]


@pytest.mark.parametrize(
    ("goal", "shown"),
    [
        (Goal(budget=70), "Budget 70"),
        (Goal(budget=1e6), "Beyond the chart: Budget 1,000,000"),
        (Goal(target=51 / 3600), "Target 51.00/h"),
        (Goal(part_value=5e4), "Same profit as recommended"),
        (Goal(), "knee"),
        (Goal(max_wip=9), "limits"),
    ],
)
def test_the_front_shows_the_goal(goal, shown):
    assert shown in sections(line(), goal=goal)["front"]


@pytest.mark.parametrize(
    ("goal", "verdict"),
    [
        (Goal(target=51.8 / 3600), "/h. Add 4"),
        (Goal(target=52 / 3600), "may miss the target"),
        (Goal(target=53 / 3600), "misses the target"),
        (Goal(max_wip=6), "exceeds the limit on WIP"),
        (Goal(max_lead_time=200), "exceeds the limit on lead time"),
    ],
)
def test_a_design_is_advised_only_if_it_meets_the_goal(goal, verdict):
    assert verdict in sections(line(), goal=goal)["answer"]


def test_only_what_is_exact_is_called_exact():
    assert "exact" not in " ".join(sections(line()).values())
    said = sections(line(), validated_by="exact")
    assert "to make 416 parts a shift" in said["answer"]
    assert "interval" not in said["design"] + said["front"] + said["trust"]
    assert "estimated between validated points" in said["front"]
    assert "Proven" not in sections(line(), proven_on="flow-line")["trust"]


def test_an_unfinished_refinement_is_told():
    assert "may lie nearby" in sections(line(), refinement_finished=False)["trust"]
    assert "may lie nearby" not in sections(line())["trust"]


def test_a_gain_within_the_intervals_is_not_claimed():
    wide = Validation("simulation", 50 / 3600, (47 / 3600, 53 / 3600), 5, 280, False)
    said = sections(line(), baseline=replace(design(line(), 1), validation=wide))
    assert "no clear change from today" in said["answer"]
    assert "47.00 to 53.00*" in said["trust"]


def test_today_may_be_the_answer_or_be_missing():
    model = line()
    today = design(model, 1, "simulation")
    unchanged = sections(model, recommended=today)["answer"]
    assert "Keep the line as it is. It makes about 400 parts a shift." in unchanged
    assert "today" not in " ".join(sections(model, baseline=None).values()).lower()


def test_a_closed_system_shows_its_pallets_and_its_deadlock():
    model = ring()
    deadlocking = replace(design(model, 3, "simulation"), can_deadlock=True)
    said = sections(model, recommended=deadlocking)
    assert "Pallets 3 3" in said["design"]
    assert "can deadlock" in said["answer"]


def test_unknown_figures_are_left_out():
    model = line()
    checked = Validation("simulation", 0.0, (0.0, 0.0), None, None, True)
    bare = replace(design(model, 0), wip=None, lead_time=None, validation=checked)
    unknown = dict.fromkeys(("mean_parts", "occupancy", "blocked", "starved"))
    stations = tuple(each._replace(**unknown) for each in run_of(model).stations)
    html = html_of(
        model,
        recommended=bare,
        front=(bare,),
        baseline=None,
        stations=stations,
        worth=(),
        worth_method=None,
    )
    assert not re.search(r"\b(None(?! were)|nan|inf)\b", html)
    said = Page(html).sections
    assert "S2 60.0% 10.0% – –" in said["time"]
    assert "was not measured" in said["time"]


def test_a_lone_station_has_no_buffers_to_show():
    said = sections(model_of({"rate": 1}))
    assert "Buffer before" not in said["answer"] + said["time"]


def test_unlimited_buffers_and_side_flows_are_shown():
    said = sections(network_with_loops())
    assert "before S2 unlimited unlimited" in said["design"]
    assert "10% scrap 10% again" in said["drawing"]


def test_names_stay_text():
    model = named_line("Saw", *AWKWARD_NAMES, name="</title><i>")
    html = html_of(model, warnings=("<img src=x>",), doubts=("<img src=y>",))
    assert html.count("</script>") == 2
    assert "</title><i>" not in html
    assert "<img" not in html
    for section in ("answer", "drawing", "design", "time", "trust"):
        assert all(name in Page(html).sections[section] for name in AWKWARD_NAMES)


def test_a_thousand_stations_fit_in_a_small_file():
    html = html_of(line(1000))
    assert "All 1,000 stations" in html
    assert len(html) < 3e6


def test_drawing_loads_neither_pandas_nor_numba():
    script = (
        "import sys; from optimizer.runs.redraw import report_files;"
        "from tests.optimizer.report.made_up import line, run_of;"
        "report_files(run_of(line()).to_dict(), line());"
        "sys.exit(len({'pandas', 'numba'} & set(sys.modules)))"
    )
    assert subprocess.run([sys.executable, "-c", script], cwd=ROOT).returncode == 0


def test_every_feature_has_its_assumption():
    assert [feature for feature in Feature if not (feature in RULES and RULES[feature].used)] == []


def test_the_assumptions_are_those_of_the_plant():
    plain, rich = sections(line())["trust"], Page(shop_html()).sections["trust"]
    for rule in ("No machine ever breaks down", "never pauses"):
        assert rule in plain
        assert rule not in rich
    for rule in ("An assembly (Marry)", "A conveyor (before Press)", "waits for a free member"):
        assert rule in rich
        assert rule not in plain


def test_the_curve_runs_through_the_validated_points():
    """Every estimate is 1/h too high. Designs of size 0, 1 and 3 are validated."""
    drawn = [3600 * height for height in heights(run_of(line()))]
    assert drawn == pytest.approx([49, 50, 51, 52, 54 * 52 / 53, 55 * 52 / 53])
    html = html_of(line())
    corners = re.search(r'class="curve" points="([^"]*)"', html)[1].split()
    x, y = re.findall(r'<svg x="([\d.]+)%" y="([\d.]+)%" data-key="3"', html)[-1]
    assert [float(each) for each in corners[3].split(",")] == pytest.approx(
        [float(x), float(y) - 100]
    )


def test_payback_is_shown_along_the_front():
    model, run = shop(), shop_run()
    middle = design(model, 2, "simulation", payback=Payback(80_000, 0.5))
    said = Page(shop_html(front=(run.front[0], middle, run.recommended))).sections["front"]
    assert "€1,520 856.8 +2.00% €80,000 16 days" in said
    assert "€107,740 873.6 +4.00% €175,000 7.4 months" in said
