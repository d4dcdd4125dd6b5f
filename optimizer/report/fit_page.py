"""The page of `fit`: each station's stops against their fit, and the model against the log."""

import math
from typing import TYPE_CHECKING

import numpy as np
from markupsafe import Markup

from evaluators.arrays import Floats
from optimizer import wording
from optimizer.model.logs.distributions import Fitted, excess_of
from optimizer.model.logs.result import summary
from optimizer.model.logs.stations import FittedStation
from optimizer.report import descriptions
from optimizer.report.chart import COLOURS, Point, Series, chart
from optimizer.report.page import render

if TYPE_CHECKING:
    from optimizer.model.logs.result import Fit

_TICKS = {
    **{"0.1 s": 0.1, "1 s": 1, "10 s": 10, "1 min": 60, "10 min": 600},
    **{"1 h": 3600, "8 h": 8 * 3600, "3 d": 3 * 86400, "30 d": 30 * 86400},
}
# More charts make a page that browsers are slow to open, and that nobody reads.
_MOST_CHARTS = 60


def fit_page(fit: "Fit") -> str:
    return render("fit_page.html", fit=fit, summary=fit_summary(fit))


def fit_summary(fit: "Fit") -> Markup:
    plant = {station.name: station for station in fit.model.plant.stations}
    by_downtime = sorted(fit.stations, key=lambda each: -each.stop_lengths.sum() / each.scheduled)
    charted = {station.name for station in by_downtime[:_MOST_CHARTS] if station.modes}
    stations = [
        (
            station.name,
            summary(station),
            descriptions.stops(plant[station.name], fit.model.time_unit) if station.modes else [],
            _chart(station) if station.name in charted else None,
        )
        for station in fit.stations
    ]
    return Markup(render("fit.html", fit=fit, unit=fit.model.time_unit, stations=stations))


def _chart(station: FittedStation) -> Markup:
    lengths = station.stop_lengths
    seconds = list(_TICKS.values())
    first = max(int(np.searchsorted(seconds, lengths.mean() / 10)) - 1, 0)
    first = min(first, len(seconds) - 2)
    last = min(max(int(np.searchsorted(seconds, lengths.max())), first + 1), len(seconds) - 1)
    positions = np.linspace(0, last - first, 8 * (last - first) + 1)
    times = np.exp(np.interp(positions + first, range(len(seconds)), np.log(seconds)))

    def points(excess: Floats, step: int = 1) -> list[Point]:
        shares = 100 * excess / lengths.mean()
        return [
            Point(at, share, tip=f"{wording.duration(time, 's')}: {share:.1f}%")
            for at, time, share in list(
                zip(positions.tolist(), times, shares.tolist(), strict=True)
            )[::step]
            if math.isfinite(share)
        ]

    fitted = sum(mode.observed * mode.repair.excess(times) for mode in station.modes) / len(lengths)
    plain = Fitted("exponential", float(lengths.mean()), 1.0).excess(times)
    exponential = Series("Exponential, with the same mean", points(plain), dashed=True)
    logged = points(excess_of(lengths, times), step=2)
    return chart(
        [
            exponential._replace(marker=None, colour=COLOURS[-1]),
            Series("Fitted", points(np.asarray(fitted)), marker=None, colour=COLOURS[0]),
            Series("Log", logged, line=False, marker="ring", colour=COLOURS[1]),
        ],
        x_title="How long the buffer lasts",
        y_title="Downtime that gets through, in %",
        x_names=list(_TICKS)[first : last + 1],
        y_from_zero=True,
    )
