"""Rates, losses and prices as the shop floor writes them."""

import pytest

from optimizer import optimize
from optimizer.model import dump_model, load_model


def test_a_line_of_steady_rates_needs_no_buffers(sheet, tmp_path):
    model = sheet("Station,JPH,Buffer / Saw,69.23, / Mill,65.45,2 / Test,75,2")
    assert "'JPH' is a steady rate" in model.assumptions[0]
    assert optimize(model, target="62/h").to_dict()["recommended"]["places"] == 0
    (tmp_path / "model.yaml").write_text(dump_model(model))
    assert load_model(tmp_path / "model.yaml").plant.stations == model.plant.stations


@pytest.mark.parametrize(
    ("header", "cell", "cv"),
    [
        ("UPH", "60", 0),
        ("parts/min", "1", 0),
        ("rate_upm", "1", 0),
        ("Rate (parts/h)", "60", 0),
        ("Rate", "60 pcs/h", 0),
        ("Leistung [Stk./Std.]", "60", 0),
        ("产能(件/小时)", "60", 0),
        ("JPH,CV", "60,0.3", 0.3),
        ("Rate", "60/h", 1),
        ("Rate (1/h)", "60", 1),
        ("Service rate (jobs/h)", "60", 1),
    ],
)
def test_only_the_key_rate_is_exponential(sheet, header, cell, cv):
    model = sheet(f"Time unit,min / Station,{header} / Saw,{cell}")
    (station,) = model.plant.stations
    assert (station.cycle_time, station.cv) == pytest.approx((1, cv))


@pytest.mark.parametrize(("header", "rate"), [("JPH per machine", 180), ("Station JPH", 60)])
def test_a_header_may_say_whose_rate_it_is(sheet, header, rate):
    model = sheet(f"Station,{header},Machines / Mill,60,3")
    assert model.plant.stations[0].top_rate == pytest.approx(rate)
    assert not model.doubts


@pytest.mark.parametrize(
    "columns",
    [
        "FPY,Downtime %,MTTR (min) / Saw,60,98%,5,6",
        "quality_rate,Down,MTTR (min) / Saw,60,0.98,0.05,6",
        "Scrap (ppm),Uptime,Downtime %,MTTR (min) / Saw,60,20000,95%,5,6",
        "Scrap,Failure rate (1/h),Repair rate (1/h) / Saw,60,0.02,0.526315789,10",
    ],
)
def test_losses(sheet, columns):
    model = sheet(f"Station,CT (s),{columns}")
    (saw,) = model.plant.stations
    assert (saw.scrap_share, saw.availability, saw.mttr) == pytest.approx((0.02, 0.95, 360))
    assert not model.warnings


@pytest.mark.parametrize("cost", ['"1,500"', '"$1,500.00"', "1.500 €", "1 500", '"1.500,- EUR"'])
def test_a_price_has_thousands(sheet, cost):
    model = sheet(f"Station,CT,Buffer cost / Saw,52, / Mill,55,{cost}")
    assert model.document["stations"][1]["buffer_cost"] == 1500
