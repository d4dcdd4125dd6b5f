"""The answer of `improve` in words: the best levers, and the best of each kind."""

from optimizer import wording
from optimizer.improvement.result import Improvement, Lever
from optimizer.report.measures import Fact

NOTHING_GAINS = "No single change at a station surely gains anything."

# A screenful. Another machine usually leads everywhere, so each kind keeps its best few.
_MOST_OF_A_KIND = 4
# A gain below this is rounding, or shown as 0.00%.
_NO_GAIN = 5e-5


def title(found: Improvement) -> str:
    return f"{found.name}: what one change would gain"


def grounds(found: Improvement) -> list[Fact]:
    today = wording.throughput(
        found.throughput, found.interval, found.throughput_method, found.time_unit
    )
    basis = "exact" if found.method == "exact" else "simulated on common random numbers"
    return [
        ("Today", today),
        ("Gains", f"{basis}, each change alone. They do not add up"),
        *(("Assumed", each) for each in found.assumptions),
    ]


def leading(found: Improvement) -> list[Lever]:
    gaining = [each for each in found.levers if each.interval[0] > 0 and each.gain > _NO_GAIN]
    return [
        lever
        for at, lever in enumerate(gaining)
        if sum(each.key == lever.key for each in gaining[:at]) < _MOST_OF_A_KIND
    ]


def header(found: Improvement) -> tuple[str, ...]:
    return ("Change", "Gain", "Throughput", *["95 % interval"] * (found.method != "exact"))


def row(found: Improvement, lever: Lever) -> tuple[str, ...]:
    what, (low, high) = str(lever), lever.interval
    cells = (
        what[0].upper() + what[1:],
        f"{lever.gain:+.2%}",
        wording.rate(found.throughput * (1 + lever.gain), found.time_unit),
        f"{low:.2%} to {high:.2%}",
    )
    return cells[: len(header(found))]
