"""Following the parts of a log: their visits to machines, their routes, and the queues between."""

import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from optimizer.model.logs.options import Account
from optimizer.model.logs.states import Kind
from optimizer.model.values import EXIT, SCRAP

# A rarer step is more likely a row that the log lost than a route.
_LEAST_SHARE = 0.005
# Some overlap is only sloppy logging.
_PARALLEL_SHARE = 0.2


class Flow(NamedTuple):
    shares: dict[str, dict[str, float]]
    """By station, in the order in which parts meet them: where they go next."""
    most_waiting: dict[str, int]
    """By station: the most parts ever between the end of their last cycle and this one."""


def visits_of(rows: Any) -> Any:
    """A row for each stay of a part at a machine. `rows` gain the number of their `visit`."""
    work = rows[(rows["kind"] == Kind.WORKING) & (rows["part"] >= 0)]
    before = work.groupby("machine", observed=True)[["start", "end", "part"]].shift()
    overlaps = (work["start"] < before["end"] - 1) & (work["part"] != before["part"])
    is_parallel = (
        overlaps.groupby(work["machine"], observed=True).transform("mean") > _PARALLEL_SHARE
    )
    # A part can move onto a machine that is down, and wait there.
    last = rows.groupby("machine", observed=True)[["start", "end", "kind"]].shift().loc[work.index]
    was_down = (last["kind"] == Kind.STOP) & (last["end"] >= work["start"] - 1)
    work = work.assign(loaded=last["start"].where(was_down, work["start"]))
    by_part = work.sort_values(["part", "start", "end"], kind="stable")
    is_new = (by_part["part"].diff() != 0) | (by_part["machine"] != by_part["machine"].shift())
    # The number of a pallet comes round again.
    is_new |= ((work["part"] != before["part"]) & ~is_parallel).reindex(by_part.index)
    rows["visit"] = is_new.cumsum()
    firsts = dict.fromkeys(["machine", "part", "start", "loaded", "is_parallel"], "first")
    visits = by_part.assign(visit=rows["visit"], is_parallel=is_parallel).groupby("visit")
    found = visits.agg(firsts | {"end": "max"}).reset_index()
    found = found.assign(is_timed=found["end"].notna(), end=found["end"].fillna(found["start"]))
    return found.sort_values("start", kind="stable")


def stem_of(name: str) -> str:
    """ "Mill" for "Mill 2" and "Mill-B"."""
    return re.sub(r"[ _#.-]*[0-9]+$|[ _#.-]+[A-Za-z]$", "", name) or name


def parallel_machines(visits: Any, names: Sequence[str]) -> dict[str, str]:
    """The station of each machine. Those that are named alike and stand side by side share one."""
    stations = {name: name for name in names}
    kin: dict[str, list[str]] = {}
    for name in names:
        kin.setdefault(stem_of(name), []).append(name)
    steps = _steps(visits, stations)
    if steps["to"].isna().all():
        return stations
    usual = steps.assign(to=steps["to"].map(stem_of, na_action="ignore").fillna(""))
    onward = usual.groupby("at")["to"].agg(lambda stems: stems.mode().iloc[0])
    for stem, members in kin.items():
        own = steps[steps["at"].isin(members)]
        visits_one = len(own) and own.groupby("part")["at"].nunique().mean() < 1.5
        if len(members) > 1 and stem not in names and visits_one:
            stations |= (
                dict.fromkeys(members, stem) if onward.reindex(members).nunique() == 1 else {}
            )
    return stations


def flow_of(visits: Any, stations: Mapping[str, str], account: Account) -> Flow | None:
    """None unless parts are seen at more than one station."""
    steps = _steps(visits, stations)
    if steps["to"].notna().sum() <= len(steps) / 5:
        return None
    order = list(steps.groupby("at")["position"].median().sort_values(kind="stable").index)
    if steps["to"].isna().sum() < 0.5 * (steps["at"] == order[0]).sum():
        # The ids are those of pallets. Their loop is cut where most are first seen.
        start = steps.loc[steps["position"] == 0, "at"].mode().iloc[0]
        steps.loc[steps["to"] == start, "to"] = None
        steps["position"] = steps.groupby((steps["at"] == start).cumsum()).cumcount()
        order = list(steps.groupby("at")["position"].median().sort_values(kind="stable").index)
    shares = {}
    for name in order:
        own = steps[steps["at"] == name]
        # A part that was last seen near the end of the log may still be on its way.
        longest_wait = np.nan_to_num((own["next_start"] - own["end"]).abs().max())
        settled = own[own["end"] <= steps["end"].max() - longest_wait]
        counts = (settled if len(settled) > len(own) / 2 else own)["to"].fillna(EXIT).value_counts()
        is_route = counts >= _LEAST_SHARE * counts.sum()
        account.count("steps of parts left out, as too rare to be a route", counts[~is_route].sum())
        found = (counts[is_route] / counts[is_route].sum()).to_dict()
        if 0 < found.get(EXIT, 0) < 0.5 and name != order[-1]:
            found[SCRAP] = found.pop(EXIT)
        shares[name] = found
    moved = steps[steps["to"].notna()]
    return Flow(shares, {str(to): _most_at_once(own) for to, own in moved.groupby("to")})


def _steps(visits: Any, stations: Mapping[str, str]) -> Any:
    steps = visits[["part", "loaded", "start", "end"]].assign(
        at=visits["machine"].astype(object).map(stations)
    )
    steps = steps.dropna().sort_values(["part", "start", "end"], kind="stable")
    parts = steps.groupby("part")
    return steps.assign(
        to=parts["at"].shift(-1), next_start=parts["loaded"].shift(-1), position=parts.cumcount()
    )


def _most_at_once(steps: Any) -> int:
    came, went = np.sort(steps["end"].to_numpy()), np.sort(steps["next_start"].to_numpy())
    waiting = np.searchsorted(came, came, side="right") - np.searchsorted(went, came, side="right")
    return int(waiting.max())
