"""Whether each row of a log is work, a stop, waiting, or planned."""

from typing import Any

import numpy as np

from optimizer.model.faults import listed
from optimizer.model.logs.options import Account, Options
from optimizer.model.logs.states import (
    MEANINGS,
    Kind,
    folded,
    kind_of,
    plainly_means_work,
    stated_kinds,
    unknown_states,
)

# A state that makes parts at less than this share of the best one's rate only ends cycles.
_WORKING_RATE = 0.2
# A log whose rows mostly join shows all the time, unless it splits its stops over rows. If nearly
# all join, some of them must be work.
_MOSTLY, _NEARLY_ALL = 0.5, 0.9


def add_kinds(rows: Any, options: Options, account: Account) -> Any:
    """The rows with a `kind` in place of their `state`. That stands in for a missing reason."""
    labels = [*rows["state"].cat.categories, *rows["reason"].cat.categories]
    stated = stated_kinds(options, labels)
    # State 1 is not reason 1.
    states = set(map(folded, rows["state"].cat.categories))
    of_reasons = {label: kind for label, kind in stated.items() if label not in states}
    groups = rows.groupby(["state", "reason", "is_change"], observed=True, sort=True)
    combinations, of_row = list(groups.size().index), groups.ngroup().to_numpy()
    joined, follows_parts = _joined_share(rows), _follows_parts(rows)
    is_unbroken = joined > _MOSTLY
    found = [
        _kind(state, reason, stated, of_reasons, is_unbroken or is_change)
        for state, reason, is_change in combinations
    ]
    knows_work = any(kind is Kind.WORKING for kind, _ in found)
    for at, (state, reason, is_change) in enumerate(combinations):
        kind, label = found[at]
        if kind is None:
            is_code = folded(label).lstrip("-").isdigit() and (state or is_unbroken or is_change)
            if not (state or reason) and follows_parts and not knows_work:
                kind = Kind.WORKING
            elif is_change and not label:
                kind = Kind.PLANNED
            else:
                hides_work = (is_change or joined > _NEARLY_ALL) and not knows_work
                kind = Kind.UNKNOWN if is_code or hides_work else Kind.STOP
            found[at] = kind, label
    kinds = np.array([kind for kind, _ in found], dtype=np.int8)
    if (kinds == Kind.UNKNOWN).any():
        unknown = {label for kind, label in found if kind is Kind.UNKNOWN}
        if not (kinds == Kind.STOP).any():
            raise unknown_states(unknown)
        _settle(kinds, rows, of_row, knows_work)
        account.warnings.append(
            f"The meaning of the states {listed(sorted(unknown))} is a guess. If it is wrong, name "
            "them with --working, --idle, --stop or --ignore."
        )
    for kind, meaning in MEANINGS.items():
        if names := sorted({found[at][1] for at in np.flatnonzero(kinds == kind)} - {""}):
            account.readings.append(f"Read as {meaning}: {listed(names)}.")
    rows["kind"] = kinds[of_row]
    rows["reason"] = rows["reason"] if len(rows["reason"].cat.categories) > 1 else rows["state"]
    account.count("planned stops left out", (rows["kind"] == Kind.PLANNED).sum())
    account.count(
        "starved or blocked rows, which are no downtime", (rows["kind"] == Kind.IDLE).sum()
    )
    return rows.drop(columns="state")


def _kind(
    state: str,
    reason: str,
    stated: dict[str, Kind],
    of_reasons: dict[str, Kind],
    shows_all_time: bool,
) -> tuple[Kind | None, str]:
    """With the label that says so."""

    def by_words(label: str) -> Kind | None:
        kind = kind_of(label)
        # In a list of stops, "Production" or "Active" is a kind of stop.
        is_doubtful = kind is Kind.WORKING and not (shows_all_time or plainly_means_work(label))
        return None if is_doubtful else kind

    if folded(reason) in of_reasons:
        return of_reasons[folded(reason)], reason
    of_state = stated.get(folded(state), by_words(state))
    of_reason = by_words(reason)
    if of_state is None and of_reason is not None:
        return of_reason, reason
    if of_state is Kind.STOP and of_reason in (Kind.IDLE, Kind.PLANNED):
        return of_reason, reason
    return of_state, state or reason


def _joined_share(rows: Any) -> float:
    """Of the rows, those that start as the one before ends."""
    before = rows.groupby("machine", observed=True)["end"].shift()
    return float(((rows["start"] - before).abs() <= 1).mean())


def _follows_parts(rows: Any) -> bool:
    """Whether most parts are seen at several machines, so that a row with no label is work."""
    named = rows[rows["part"] >= 0]
    return len(named) > len(rows) / 2 and named.groupby("part")["machine"].nunique().median() > 1


def _settle(kinds: Any, rows: Any, of_row: Any, knows_work: bool) -> None:
    """Unknown states are working where parts are counted in them, and else waiting."""
    unknown = kinds == Kind.UNKNOWN
    if knows_work or not (rows["count"] > 0).any():
        kinds[unknown] = Kind.IDLE if knows_work else Kind.WORKING
        return
    times = np.bincount(of_row, (rows["end"] - rows["start"]).fillna(0), len(kinds))
    # A row may count the parts made after it, or those since the row before.
    since = rows.groupby("machine", observed=True)["count"].shift(-1)
    made = min(
        (np.bincount(of_row, counts.fillna(0), len(kinds)) for counts in (rows["count"], since)),
        key=lambda parts: parts[kinds == Kind.STOP].sum(),
    )
    rates = made / np.maximum(times, 1)
    usual = rates[np.where(unknown, made, -1).argmax()]
    kinds[unknown] = np.where(rates >= _WORKING_RATE * usual, Kind.WORKING, Kind.IDLE)[unknown]
