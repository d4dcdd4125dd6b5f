"""Logs of known serial lines, from a plain simulation that shares no code with bufopt.

A line is a list of a model's rows, with times in seconds. Its stops are all under `stops`, and
their repairs are exponential, constant or lognormal.
"""

import math
from bisect import bisect_right
from itertools import accumulate

import numpy as np
import pandas as pd

DAY = 86400
MONDAY = pd.Timestamp("2024-03-04")


def simulate(line, parts, seed):
    """A DataFrame of part, machine, start, end, state and reason, in the order of each machine."""
    rng = np.random.default_rng(seed)
    machines = [_Machine(row, rng) for row in line]
    left = [[] for _ in line]
    for part in range(parts):
        ready = 0.0
        for at, machine in enumerate(machines):
            done = machine.work(part, max(ready, left[at][-1] if part else 0.0))
            ahead = part - line[at + 1].get("buffer", 0) - 1 if at + 1 < len(line) else -1
            ready = max(done, left[at + 1][ahead]) if ahead >= 0 else done
            left[at].append(ready)
    rows = [row for machine in machines for row in machine.rows]
    return pd.DataFrame(rows, columns=["part", "machine", "start", "end", "state", "reason"])


class _Machine:
    def __init__(self, row, rng):
        self.row, self.rng, self.rows, self.now = row, rng, [], 0.0
        self.stops = row.get("stops", [])
        self.due = [self._uptime(stop) for stop in self.stops]

    def work(self, part, start):
        self._pass(part, start - self.now, "Idle")
        for stop in self.stops:
            if part and part % stop.get("every_parts", math.inf) == 0:
                self._repair(part, stop)
        self._pass(part, self._draw(self.row["cycle_time"], self.row.get("cv", 0)), "Working")
        return self.now

    def _pass(self, part, time, state):
        """Idle time ends when it ends. Work takes its time, however often it is stopped."""
        running = [
            at
            for at, stop in enumerate(self.stops)
            if state == "Working" or stop.get("failure_clock") == "elapsed"
        ]
        while time > 1e-9:
            step = min([time, *(self.due[at] for at in running)])
            self._add(part, step, state)
            time -= step
            for at in running:
                self.due[at] -= step
                if self.due[at] <= 0:
                    time -= self._repair(part, self.stops[at]) * (state == "Idle")
                    self.due[at] = self._uptime(self.stops[at])

    def _repair(self, part, stop):
        time = self._draw(stop["mttr"], stop.get("mttr_cv", 1))
        self._add(part, time, "Stopped", stop["name"])
        return time

    def _add(self, part, time, state, reason=""):
        self.rows.append((part, self.row["name"], self.now, self.now + time, state, reason))
        self.now += time

    def _uptime(self, stop):
        cv = stop.get("mtbf_cv", 1)
        return self.rng.gamma(cv**-2, stop["mtbf"] * cv**2) if "mtbf" in stop else math.inf

    def _draw(self, mean, cv):
        if cv in (0, 1):
            return self.rng.exponential(mean) if cv else mean
        variance = math.log1p(cv**2)
        return self.rng.lognormal(math.log(mean) - variance / 2, math.sqrt(variance))


def on_the_calendar(rows, hours=((0, 24),), days=7):
    """The rows with timestamps, in a plant that stands still outside these hours and days."""
    periods = [(day * DAY + a * 3600, (b - a) * 3600) for day in range(days) for a, b in hours]
    passed = [0, *accumulate(length for _, length in periods)]

    def moment(worked):
        week, rest = divmod(worked, passed[-1])
        at = bisect_right(passed, rest) - 1
        return week * 7 * DAY + periods[at][0] + rest - passed[at]

    stamps = {
        edge: MONDAY + pd.to_timedelta(np.round([moment(each) for each in rows[edge]]), unit="s")
        for edge in ("start", "end")
    }
    return rows.assign(**stamps)


def as_intervals(rows):
    """States as intervals, for each part, with dates as in the United States."""
    table = {"ID": "p" + rows["part"].astype(str), "MachineName": rows["machine"]}
    for header, edge in ("StartTime", "start"), ("EndTime", "end"):
        table[header] = rows[edge].dt.strftime("%m/%d/%Y %H:%M:%S")
    return pd.DataFrame(table | {"ReasonCode": rows["state"]})


def as_stops(rows):
    """Stops with their reasons, and nothing of work or waiting."""
    stops = rows[rows["state"] == "Stopped"]
    return pd.DataFrame(
        {
            "Delay Class Category Name": stops["reason"],
            "Target Machine Name": stops["machine"],
            "Delay Start Timestamp (GMT8)": stops["start"],
            "Delay Finish Timestamp (GMT8)": stops["end"],
        }
    )


def as_changes(rows, beat=300):
    """A row at each change of state and on every beat, with the parts made since the last."""
    tables = []
    for machine, own in rows.groupby("machine"):
        finished = own[own["state"] == "Working"].groupby("part")["end"].max().to_numpy()
        changes = own[own["state"] != own["state"].shift()]
        beats = pd.date_range(own["start"].min(), own["end"].max(), freq=f"{beat}s")
        times = pd.DatetimeIndex(changes["start"]).union(beats).unique()
        states = changes["state"].to_numpy()[changes["start"].searchsorted(times, "right") - 1]
        table = {
            "ts": times.tz_localize("UTC"),
            "asset": machine,
            "items": np.diff(np.searchsorted(finished, times.to_numpy(), "right"), prepend=0),
            "status": pd.Series(states).map({"Idle": 0, "Working": 2, "Stopped": 3}).to_numpy(),
        }
        tables.append(pd.DataFrame(table))
    return pd.concat(tables)
