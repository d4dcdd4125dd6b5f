"""How far the real plant may lie from its model, given how few stops were observed.

The mean of n times with coefficient of variation c is nearly a gamma variable of shape n/c². Read
backwards, that gives the true means that the measured one makes plausible:

    true mean = measured mean × k / G,   G ~ gamma(k),   k = n/c².

For exponential times this is exact: it is the posterior under Jeffreys' prior, and its intervals
are the classical ones. Where c was measured too, the times are taken as lognormal, whose long tail
a short log tends to miss: each draw is a sample of n, and the true mean and c with which that
sample would have shown the measured ones. Plausible plants are drawn so, and each is evaluated by
the fast method. Only its throughput over that of the model is kept, which cancels most of that
method's error.

Errors unbalance a line, and that costs throughput whichever way they go. The model has lost so
much by its own errors already, and the plausible plants lose it once more. So it is given back
twice, as in Efron's bias-corrected bootstrap: it is how far their median lies below the plant in
which every mean is at its median.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from evaluators import methods
from evaluators.arrays import Floats
from evaluators.errors import DesignError, MethodError
from evaluators.plant.definition import Design, Plant
from evaluators.plant.stations import FailureClock, Machine, Stop
from evaluators.plant.times import Distribution, Time
from evaluators.result import Settings
from optimizer.model import limits

# With 400 plants a chance of 90 % has a standard error of about 0.01. Long lines and simulated
# plants get fewer, down to a standard error of 0.025.
_MOST_DRAWS, _FEWEST_DRAWS = 400, 100
_STATIONS_DRAWN = 6_000
# Simulation resolves the doubt that is left by this many stops in a short run. A smaller doubt is
# magnified to that size, and its effect scaled back.
_STOPS_RESOLVED = 30
_SIMULATION = Settings(precision=0.02, detail=False, effort=0.05, tolerated_precision=1.0)
# Their mean has a fifth of the noise of one.
_RUNS_OF_THE_MODEL = 20
# Fewer times say nothing of their spread. Beyond the largest sample, errors shrink with √n.
_FEWEST_FOR_A_CV, _LARGEST_SAMPLE = 5, 300
_BISECTIONS = 14  # To a ten-thousandth.
_WITH_FREE_CV = (Distribution.GAMMA, Distribution.LOGNORMAL, Distribution.WEIBULL)


@dataclass(frozen=True)
class Uncertainty:
    """Of one design, and near enough of those around it."""

    log_ratios: Floats
    """Of each plausible plant's throughput to the model's, in rising order."""
    shares: Mapping[str, float]
    """Of their variance, by station, largest first. More data are worth most at the first."""

    def chance(self, throughput: float, target: float) -> float:
        """That the real plant reaches the target, where the model gives this throughput."""
        from scipy.special import ndtr

        if throughput <= 0:
            return 0.0
        needed = np.log(target / throughput)
        return float(ndtr(-_along(needed, self.log_ratios, self._normal_scores())))

    def throughput_needed(self, target: float, chance: float) -> float:
        """What the model must give, for the real plant to reach the target with this chance."""
        from scipy.special import ndtri

        return float(
            target / np.exp(_along(-ndtri(chance), self._normal_scores(), self.log_ratios))
        )

    def _normal_scores(self) -> Floats:
        from scipy.special import ndtri

        count = len(self.log_ratios)
        return np.asarray(ndtri(np.arange(1, count + 1) / (count + 1)))


def has_observed_stops(plant: Plant) -> bool:
    return any(_observed_stops(plant))


def uncertainty(
    plant: Plant,
    design: Design,
    seed: tuple[int, ...],
    progress: Callable[[float], None] | None = None,
) -> Uncertainty | None:
    """None if no stop says how often it was `observed`.

    Parameters
    ----------
    plant, design
        As `methods.evaluate` takes them.
    seed
        Entropy for the plausible plants, and for their simulation if no decomposition fits.
    progress
        Told the share of the work that is done.
    """
    observed = list(_observed_stops(plant))
    if not observed:
        return None
    is_simulated = methods.pick_for_search("fast", plant, design).method == "simulation"
    draws = _FEWEST_DRAWS if is_simulated else _STATIONS_DRAWN // len(plant)
    draws = min(max(draws, _FEWEST_DRAWS), _MOST_DRAWS) // 2 * 2
    fewest = min(stop.observed or 1 for _, stop in observed)
    magnified = max(fewest / _STOPS_RESOLVED, 1.0) if is_simulated else 1.0
    rng = np.random.default_rng(seed)
    plausible = {each: _plausible_stops(each[1], draws, magnified, rng) for each in observed}

    throughputs, noises = np.zeros((2, draws))
    for draw in range(draws):
        drawn = _with_stops(plant, {each: stops[draw] for each, stops in plausible.items()})
        throughputs[draw], noises[draw] = _throughput(drawn, design, (*seed, draw))
        if progress:
            progress((draw + 1) / draws)
    seeds = [(*seed, draw) for draw in range(_RUNS_OF_THE_MODEL if is_simulated else 1)]
    central = _with_stops(plant, {each: _median_stop(stops) for each, stops in plausible.items()})
    nominal, centre = (
        np.mean([_throughput(each, design, own)[0] for own in seeds]) for each in (plant, central)
    )
    logs = np.log(np.maximum(throughputs / (nominal or 1.0), 1e-3))
    if centre > 0 and np.median(throughputs) > 0:
        logs += 2 * np.log(centre / np.median(throughputs))
    # The noise of simulation is no doubt about the plant.
    real = np.sqrt(max(1 - np.mean(noises**2) / max(logs.var(), 1e-300), 0.0))
    logs = logs.mean() / magnified + (logs - logs.mean()) * real / np.sqrt(magnified)
    return Uncertainty(np.sort(logs), _shares(plant, plausible, logs))


def _observed_stops(plant: Plant) -> Iterator[tuple[int, Stop]]:
    """With their stations. Machines that share a stop's figures share their error too."""
    for at, station in enumerate(plant.stations):
        stops = (stop for machine in station.kinds_of_machine for stop in machine.stops)
        yield from ((at, stop) for stop in dict.fromkeys(stops) if stop.observed)


def _plausible_stops(
    stop: Stop, draws: int, magnified: float, rng: np.random.Generator
) -> list[Stop]:
    count = (stop.observed or 1) / magnified
    uptimes, repairs = (
        _plausible_times(each, count, draws, rng) for each in (stop.uptime, stop.repair)
    )
    return [
        replace(stop, uptime=up, repair=down) for up, down in zip(uptimes, repairs, strict=True)
    ]


def _plausible_times(time: Time, count: float, draws: int, rng: np.random.Generator) -> list[Time]:
    from scipy.special import gammaincinv

    if time.cv == 0:
        return [time] * draws
    if time.distribution in _WITH_FREE_CV and count >= _FEWEST_FOR_A_CV:
        factors, cvs = _plausible_lognormals(time.cv, count, draws, rng)
    else:
        shape = max(count / time.cv**2, 1.0)  # Below that, one stop would say less than nothing.
        # A Latin hypercube in antithetic pairs, which keep noise out of the median.
        half = (rng.permutation(draws // 2) + 0.5) / draws
        half = np.where(rng.random(len(half)) < 0.5, half, 1 - half)
        strata = np.concatenate([half, 1 - half])
        factors, cvs = shape / gammaincinv(shape, strata), np.full(draws, time.cv)
    return [
        replace(time, mean=time.mean * factor, cv=cv)
        for factor, cv in zip(factors.tolist(), cvs.tolist(), strict=True)
    ]


def _plausible_lognormals(
    cv: float, count: float, draws: int, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """True means over the measured one, and true cvs. σ is found by bisection."""
    normals = rng.standard_normal((draws, round(min(count, _LARGEST_SAMPLE))))
    step = np.sqrt(np.log1p(limits.LARGEST_CV**2)) / 2
    sigmas = np.full(draws, step)
    for _ in range(_BISECTIONS):
        samples, step = np.exp(sigmas[:, None] * normals), step / 2
        sigmas += np.where(samples.std(axis=1, ddof=1) < cv * samples.mean(axis=1), step, -step)
    factors, cvs = np.exp(sigmas**2 / 2) / samples.mean(axis=1), np.sqrt(np.expm1(sigmas**2))
    shrinking = np.sqrt(min(_LARGEST_SAMPLE / count, 1.0))
    return factors**shrinking, cv * (cvs / cv) ** shrinking


def _median_stop(stops: Sequence[Stop]) -> Stop:
    def median(times: list[Time]) -> Time:
        mean, cv = np.median([(each.mean, each.cv) for each in times], axis=0).tolist()
        return replace(times[0], mean=mean, cv=cv)

    uptime, repair = median([at.uptime for at in stops]), median([at.repair for at in stops])
    return replace(stops[0], uptime=uptime, repair=repair)


def _with_stops(plant: Plant, drawn: Mapping[tuple[int, Stop], Stop]) -> Plant:
    def machine(at: int, old: Machine) -> Machine:
        return replace(old, stops=tuple(drawn.get((at, stop), stop) for stop in old.stops))

    stations = list(plant.stations)
    for at in {at for at, _ in drawn}:
        stations[at] = replace(
            stations[at],
            machine=machine(at, stations[at].machine),
            unequal_machines=tuple(machine(at, each) for each in stations[at].unequal_machines),
        )
    return replace(plant, stations=tuple(stations))


def _throughput(plant: Plant, design: Design, seed: tuple[int, ...]) -> tuple[float, float]:
    """With its standard error as a share. A plant whose queues grow for ever makes nothing."""
    method = methods.pick_for_search("fast", plant, design).method
    settings = replace(_SIMULATION, seed=seed)
    try:
        try:
            result = methods.evaluate(plant, design, method, settings)
        except MethodError:
            result = methods.evaluate(plant, design, "simulation", settings)
    except DesignError:
        return 0.0, 0.0
    low, high = result.interval or (0.0, 0.0)
    return result.throughput, (high - low) / 4 / max(result.throughput, 1e-300)


def _shares(
    plant: Plant, plausible: Mapping[tuple[int, Stop], Sequence[Stop]], logs: Floats
) -> dict[str, float]:
    """By regression on each station's downtime for each unit of work."""
    downtimes: dict[str, Floats] = {}
    for (at, stop), drawn in plausible.items():
        station = plant.stations[at]
        unit = station.cycle_time if stop.clock is FailureClock.CYCLES else 1.0
        own = np.array([each.repair.mean / (each.uptime.mean * unit) for each in drawn])
        downtimes[station.name] = downtimes.get(station.name, 0) + own
    columns = np.log1p(np.array(list(downtimes.values()))).T
    columns -= columns.mean(axis=0)
    columns /= np.maximum(columns.std(axis=0), 1e-12)
    # A ridge, for plants with more stations than there are draws.
    normal = columns.T @ columns + columns.shape[1] * np.eye(columns.shape[1])
    effects = np.minimum(np.linalg.solve(normal, columns.T @ (logs - logs.mean())), 0) ** 2
    shares = dict(zip(downtimes, (effects / (effects.sum() or 1)).tolist(), strict=True))
    return dict(sorted(shares.items(), key=lambda each: -each[1]))


def _along(x: float, xs: Floats, ys: Floats) -> float:
    """Interpolate, and beyond the ends go on at the slope of the outer fifth."""
    if xs[0] <= x <= xs[-1]:
        return float(np.interp(x, xs, ys))
    end, inner = (0, len(xs) // 5) if x < xs[0] else (-1, -len(xs) // 5)
    return float(
        ys[end] + (x - xs[end]) * abs(ys[end] - ys[inner]) / max(abs(xs[end] - xs[inner]), 1e-300)
    )
