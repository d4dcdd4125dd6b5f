"""The first screen, and the same in a terminal and a notebook."""

import re
from dataclasses import replace

import pytest

from optimizer import wording
from optimizer.cli import terminal
from optimizer.cli.show_run import show_run
from optimizer.report import formats, notebook, pictures
from optimizer.report.designs import parse_run
from optimizer.report.schedule import scheduled_rates
from optimizer.runs.result import Gain
from tests.cases import model_of
from tests.optimizer.report.made_up import (
    AWKWARD_NAMES,
    Page,
    design,
    line,
    named_line,
    run_of,
    shop,
    shop_run,
)

LEVER = {"station": "Press", "key": "mttr", "change": "-10%", "gain": 0.011, "interval": None}


def first_screen(run, model):
    return Page(f'<section id="a">{pictures.decision_summary(run, model)}</section>').sections["a"]


@pytest.fixture(params=["report", "terminal"])
def told(request, capsys):
    def tell(run, model):
        if request.param == "report":
            return first_screen(run, model)
        terminal.show(show_run(run, model))
        return " ".join(capsys.readouterr().out.split())

    return tell


def test_a_manager_can_decide(told):
    """52 an hour by the calendar, in 80 hours of 168, are 873.6 in a shift of 8."""
    said = told(shop_run(), shop())
    for fact in (
        "Spend €107,740 on 1 machine, 1 upgrade, 3 carriers and 6 buffer places to make about 874 "
        "parts a shift instead of 840: 4.0% more. It pays back in 7.4 months. Lead time rises by "
        "418%, to 24 min.",
        "Machines at Press +1 3 €90,000",
        "Pallets +3 11 €2,700",
        "Buffer from Piston to Marry +2 places 3 €40",
        "Conveyor before Press +2 places 3 €2,000",
        "+4.0% (likely +3.8% to +4.2%)",
        "€42,260 is left, because nothing more gains",
        "Nine in ten make 801 to 902 parts (today 760 to 880)",
        "The chance of 850 parts a shift is 80% (today 35%)",
        "reaches it is 87%",
        "in working time, a part takes 12 min",
        "More data on Press would help most",
        "109.2 per scheduled hour, 1,747 per working day, 1,248 per calendar day",
    ):
        assert fact in said


def test_the_first_screen_has_no_jargon():
    said = first_screen(shop_run(best_lever=LEVER), shop())
    assert not re.search(r"\b(front|cv|marginal|knee|mttr|\d s)\b", said)


def test_a_better_lever_comes_first_and_doubts_follow_the_answer(told):
    run = shop_run(buffer_potential=0.0013, best_lever=LEVER, doubts=("Column Qty was not used.",))
    order = (
        "Buffers can gain little here: at most 0.13%",
        "The best lever is 10% shorter repairs at Press, which gains 1.1%.",
        "Spend €107,740",
        "Column Qty was not used.",
        "Machines at Press",
    )
    places = list(map(told(run, shop()).index, order))
    assert places == sorted(places)
    assert "gain little" not in told(shop_run(buffer_potential=0.2), shop())


def test_no_payback_is_promised_on_a_gain_that_may_be_none(told):
    said = told(shop_run(gain=Gain(0.001, (-0.001, 0.003))), shop())
    assert "no clear change from today" in said
    assert "pays back" not in said


def test_a_paired_gain_counts_though_the_intervals_overlap():
    model = line()
    today = design(model, 1, "simulation")
    today = replace(today, validation=replace(today.validation, interval=(0.01, 0.02)))
    assert "no clear change" in first_screen(run_of(model, baseline=today), model)
    paired = run_of(model, baseline=today, gain=Gain(0.04, (0.03, 0.05)))
    assert "4.0% more" in first_screen(paired, model)


def test_what_is_taken_out_brings_nothing_back():
    model = line(currency="EUR")
    moved = design(model, 3, "simulation", buffers={"S2": 0, "S3": 4})
    said = first_screen(run_of(model, recommended=moved), model)
    assert "Spend 3 EUR on 3 buffer places, and take out 1 buffer place, to make" in said


def test_without_a_design_of_today_all_is_bought():
    stations = [{"cycle_time": 60}, {"cycle_time": 60, "min_buffer": 2, "buffer_cost": 100}]
    model = model_of(*stations, time_unit="s", currency="$")
    assert "Spend $300 on 3 buffer places" in first_screen(run_of(model, baseline=None), model)


def test_a_long_list_is_cut_but_its_total_is_whole():
    model = line(31, currency="£")
    said = first_screen(run_of(model), model)
    assert said.count("Buffer before") == 19
    assert "11 smaller changes, listed under “The design in full” £22 To spend £60" in said


def test_the_warnings_of_an_older_run_are_spelled_out():
    stored = run_of(line(), warnings=("Cut short.", "About the estimates: rough.")).to_dict()
    assert parse_run(stored).doubts == ()
    del stored["doubts"]
    assert parse_run(stored).doubts == ("Cut short.",)


@pytest.mark.parametrize(
    ("shift", "hours"),
    [
        ("06:00-14:00, 14:30-22:00", {"per scheduled hour": 24 / 15.5, "per day": 24}),
        ("Mon-Fri 22:00-06:00", {"per scheduled hour": 168 / 40, "per working day": 168 / 5}),
        ("Sat-Sun 22:00-06:00", {"per working day": 168 / 2, "per calendar day": 24}),
        ("Mon-Sat 00:00-24:00", {"per working day": 168 / 6}),
    ],
)
def test_rates_by_the_schedule(shift, hours):
    factors = dict(scheduled_rates(line(shift=shift)))
    assert {per: factors[per] / 3600 for per in hours} == pytest.approx(hours)


@pytest.mark.parametrize(
    ("written", "expected"),
    [
        (formats.rough_time(1450, "s"), "24 min"),
        (formats.rough_time(0.01, "h"), "36 s"),
        (formats.rough_time(6000, "min"), "4.2 d"),
        (formats.given(175, "s"), "175 s"),
        (formats.given(7200, "s"), "2 h"),
        (formats.given(0.05, "h"), "3 min"),
        (formats.given_range([130, 110], "s"), "110–130 s"),
        (formats.months(48), "4.0 years"),
        (wording.money(1500, "R$"), "R$1,500"),
        (wording.money(-2.5, "CHF"), "-2.50 CHF"),
    ],
)
def test_figures_are_written_as_people_say_them(written, expected):
    assert written == expected


def test_a_notebook_shows_names_as_text_and_keeps_its_styles_to_itself():
    model = named_line("Saw", *AWKWARD_NAMES, name="<img src=x>")
    for html in (notebook.model_html(model), notebook.run_html(run_of(model), model)):
        assert not {"img", "script"} & {tag for tag, _ in Page(html).tags}
        said = Page(f'<section id="a">{html}</section>').sections["a"]
        assert all(name in said for name in ("<img src=x>", *AWKWARD_NAMES))
