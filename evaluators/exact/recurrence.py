"""Whether the chain has one steady state, in which the plant keeps running."""

import numpy as np

from evaluators.errors import MethodError, deadlock
from evaluators.exact.chain import Chain
from evaluators.exact.layout import Layout
from evaluators.exact.measures import means_of
from evaluators.plant.definition import Plant


def check_recurrence(plant: Plant, layout: Layout, chain: Chain) -> None:
    """Every run ends in a set of states that it cannot leave. If an entry or a blocked station
    never works in one, the plant can deadlock, and in a run that is long enough it will."""
    from scipy import sparse
    from scipy.sparse.csgraph import connected_components

    size = len(chain.words)
    graph = sparse.csr_array((chain.rate, chain.target, chain.row_start), (size, size), copy=True)
    graph.sum_duplicates()
    count, component = connected_components(graph, connection="strong")
    origin = np.repeat(component, np.diff(chain.row_start))
    final = np.setdiff1d(range(count), origin[origin != component[chain.target]])
    for number in final:
        words = chain.words[component == number]
        means = means_of(layout, words, np.ones(len(words)))
        idle, holds_parts = means.flows == 0, means.fields[layout.stations["parts"]] > 0
        if idle.all() or idle[list(plant.entries)].any() or means.blocked[idle].any():
            raise deadlock([plant.stations[at].name for at in np.flatnonzero(idle & holds_parts)])
    if len(final) > 1:
        raise MethodError(
            "method 'exact' does not fit this model: where it settles depends on the luck of its "
            "first parts. Use --method simulation."
        )
