"""The answer in two or three sentences, and its four figures."""

from typing import NamedTuple

from optimizer import wording
from optimizer.model import Model
from optimizer.report import formats
from optimizer.report.answer.cautions import missed_goal
from optimizer.report.answer.purchases import counted, has_prices, purchases
from optimizer.report.designs import best_figures, gain_is_clear, gain_of, same_design
from optimizer.report.schedule import output_period
from optimizer.runs.result import Run

# A rise in lead time from which it is part of the answer, and not only one of its figures.
_NOTABLE_RISE = 0.1


class Tile(NamedTuple):
    title: str
    before: str
    """Empty where there is nothing to compare with."""
    after: str
    remark: str
    verdict: str = ""
    """As a class of the page: good, bad, muted or none."""


def sentences(run: Run, model: Model) -> str:
    missed = missed_goal(run)
    said = [f"The best design found {missed}." if missed else "", _action(run, model)]
    if (payback := run.recommended.payback) and payback.months and gain_is_clear(run):
        said.append(f"It pays back in {formats.months(payback.months)}.")
    if run.baseline:
        before, after = (best_figures(run, each) for each in (run.baseline, run.recommended))
        if (rise := formats.growth(before.lead_time, after.lead_time) or 0) >= _NOTABLE_RISE:
            lead_time = formats.rough_time(after.lead_time, run.time_unit)
            said.append(f"Lead time rises by {formats.percent(rise, 0)}, to {lead_time}.")
    return " ".join(filter(None, said))


def tiles(run: Run, model: Model) -> list[Tile]:
    today = run.baseline if not same_design(run.recommended, run.baseline) else None
    before, after = today and best_figures(run, today), best_figures(run, run.recommended)
    period, (parts_before, parts) = output_period(run, model), _parts(run, model)
    hours = f" ({period.shift_hours:.3g} h)" if period.shift_hours else ""
    gain, rate = gain_of(run), formats.throughput(after, run.time_unit)
    output = Tile(f"Parts {period.name}{hours}", "", parts, rate if run.time_unit else "")
    if today and gain:
        verdict = ("good" if gain.throughput > 0 else "bad") if gain_is_clear(run) else ""
        output = Tile(output.title, parts_before, parts, formats.gain(gain), verdict)

    def burden(title: str, was: float | None, now: float | None, unit: str | None) -> Tile:
        change = formats.growth(was, now)
        if change is None:
            return Tile(title, "", formats.rough_time(now, unit), "on average")
        verdict = "" if abs(change) < _NOTABLE_RISE else "bad" if change > 0 else "good"
        values = (formats.rough_time(each, unit) for each in (was, now))
        return Tile(title, next(values), next(values), formats.signed_percent(change, 0), verdict)

    return [
        output,
        *_money_tile(run, model),
        burden("Parts in the line (WIP)", before.wip if before else None, after.wip, None),
        burden("Lead time", before.lead_time if before else None, after.lead_time, run.time_unit),
    ]


def _action(run: Run, model: Model) -> str:
    before, after = _parts(run, model)
    about = "" if best_figures(run, run.recommended).method == "exact" else "about "
    output = f"{about}{after} parts {output_period(run, model).name}"
    changes = purchases(run, model, run.recommended)
    added = [each for each in changes if each.step > 0]
    removed = counted([each for each in changes if each.step < 0])
    if not changes:
        advice = "Keep the line as it is" if run.baseline else "Buy nothing"
        return f"{advice}. It makes {output}."
    price = sum(each.price for each in added)
    action = f"Add {counted(added)}" if added else f"Take out {removed}"
    if price and has_prices(model):
        action = f"Spend {wording.money(price, model.currency)} on {counted(added)}"
    if added and removed:
        action += f", and take out {removed},"
    gain = gain_of(run)
    if gain is None:
        return f"{action} to make {output}."
    as_a_result = f"{action.rstrip(',')}. The line then makes {output}"
    if not gain_is_clear(run):
        return f"{as_a_result}: no clear change from today."
    amount = formats.percent(abs(gain.throughput), formats.decimals_of(gain.throughput))
    if gain.throughput < 0:
        return f"{as_a_result} instead of {before}: {amount} less."
    return f"{action} to make {output} instead of {before}: {amount} more."


def _parts(run: Run, model: Model) -> tuple[str, str]:
    """Today's and the recommendation's, with the digits that tell them apart."""
    length = output_period(run, model).length
    designs = (run.baseline or run.recommended, run.recommended)
    before, after = (best_figures(run, each).throughput * length for each in designs)
    digits = 4 if run.time_unit is None or 0 < abs(after - before) < 0.01 * after else 3
    return wording.number(before, digits), wording.number(after, digits)


def _money_tile(run: Run, model: Model) -> list[Tile]:
    best, currency = run.recommended, model.currency
    if same_design(best, run.baseline):
        return []
    if best.payback:
        yearly = best.payback.yearly_gain
        amount = f"{formats.rough_money(abs(yearly), currency)} {'less' if yearly < 0 else 'more'}"
        when = formats.months(best.payback.months) if gain_is_clear(run) else "uncertain"
        return [Tile("Payback", "", when, f"{amount} a year", "good" if yearly > 0 else "bad")]
    if best.profit is not None:
        before = run.baseline.profit if run.baseline else None
        was = "" if before is None else formats.rough_money(before, currency)
        title = f"Profit per {run.time_unit or 'time unit'}"
        return [Tile(title, was, formats.rough_money(best.profit, currency), "after all costs")]
    if run.baseline and run.time_unit and has_prices(model):
        return [Tile("Payback", "", "not known", "needs --margin, the margin a part", "muted")]
    return []
