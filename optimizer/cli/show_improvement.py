"""The answer of `improve`: the best levers, and the best of each kind."""

from rich.console import Group

from optimizer import wording
from optimizer.cli.show_evaluation import caution
from optimizer.cli.terminal import facts, heading, lines, table
from optimizer.improvement.result import Improvement, Lever

# A screenful. Another machine usually leads everywhere, so each kind keeps its best few.
_MOST_OF_A_KIND = 4
# A gain below this is rounding, or shown as 0.00%.
_NO_GAIN = 5e-5


def show_improvement(found: Improvement) -> Group:
    gaining = [each for each in found.levers if each.interval[0] > 0 and each.gain > _NO_GAIN]
    shown = [
        lever
        for at, lever in enumerate(gaining)
        if sum(each.key == lever.key for each in gaining[:at]) < _MOST_OF_A_KIND
    ]
    today = wording.throughput(
        found.throughput, found.interval, found.throughput_method, found.time_unit
    )
    basis = "exact" if found.method == "exact" else "simulated on common random numbers"
    header = ("Change", "Gain", "Throughput", "95 % interval")[
        : 3 if found.method == "exact" else 4
    ]
    others = len(found.levers) - len(shown)
    return lines(
        heading(f"{found.name}: what one change would gain"),
        *map(caution, found.doubts),
        facts(
            ("Today", today),
            ("Gains", f"{basis}, each change alone. They do not add up"),
            *(("Assumed", each) for each in found.assumptions),
        ),
        "",
        table(header, (_row(found, each)[: len(header)] for each in shown))
        if shown
        else "No single change at a station surely gains anything.",
        f"--json lists {others:,} more, which gain less than those of their kind."
        if others
        else None,
    )


def _row(found: Improvement, lever: Lever) -> tuple[str, ...]:
    what, (low, high) = str(lever), lever.interval
    throughput = wording.rate(found.throughput * (1 + lever.gain), found.time_unit)
    return what[0].upper() + what[1:], f"{lever.gain:+.2%}", throughput, f"{low:.2%} to {high:.2%}"
