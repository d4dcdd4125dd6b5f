"""Assumptions that several methods share.

Each takes a network and a design, and returns None if it holds or else a clause that completes
"<method> does not fit: …". A method lists its own in `ASSUMPTIONS`.
"""

from collections.abc import Callable, Iterable

from evaluators.network import UNLIMITED, Design, Distribution, Network, Station
from evaluators.topology import line_order

Assumption = Callable[[Network, Design], str | None]


def every_station(holds: Callable[[Station], bool], needs: str) -> Assumption:
    """The assumption that each station has some property."""

    def assumption(network: Network, design: Design) -> str | None:
        return unmet(needs, (each.name for each in network.stations if not holds(each)))

    return assumption


def unmet(needs: str, offenders: Iterable[str]) -> str | None:
    """Word an objection that names the first few stations at fault, if there are any."""
    names = list(offenders)
    if not names:
        return None
    more = f" and {len(names) - 3} more" if len(names) > 3 else ""
    return f"it needs {needs} (not so at {', '.join(names[:3])}{more})"


exponential_times = every_station(
    lambda station: station.distribution is Distribution.EXPONENTIAL, "exponential cycle times"
)
no_breakdowns = every_station(lambda station: not station.fails, "machines with no breakdowns")
single_machines = every_station(lambda station: station.machines == 1, "one machine a station")
fixed_rates = every_station(
    lambda station: not station.rate_table and len(station.arrival_rates) <= 1,
    "rates that are not state-dependent",
)


def open_network(network: Network, design: Design) -> str | None:
    return "it needs an open network, not a closed one" if network.closed else None


def after_service(network: Network, design: Design) -> str | None:
    return "it needs blocking after service" if network.before_service else None


def serial_line(network: Network, design: Design) -> str | None:
    if line_order(network) is None:
        return "it needs an open serial line, with no split, merge or loop"
    return None


def finite_buffers(network: Network, design: Design) -> str | None:
    unlimited = (design.buffers >= UNLIMITED).nonzero()[0]
    return unmet("finite buffers", (network.stations[index].name for index in unlimited))
