"""`flow-line`: any plant with breakdowns and variability, as a graph of two-machine lines.

Each buffer is a building block: one machine for all that fills it and one for all that empties it.
Such a machine is a station's own time for a part, plus the time that the station loses at its
other buffers, kept apart by the duration of the stoppages that caused it:

    upstream   = own time + Σ time starved or blocked at the feeder's other buffers
    downstream = own time + Σ time starved or blocked at the receiver's other buffers

A block gives the time for which it blocks the one and starves the other, and

    upstream + blocked = downstream + starved = 1 / flow,

so flow is conserved at the fixed point of all blocks.

This is the scheme of the decompositions of Gershwin and of Dallery, David and Xie, with the several
failure modes of Tolio and Matta, but it takes no paper's equations: each module derives its own.
`layout` builds the graph, `block` solves one block, and `solver` finds the fixed point.
"""

from evaluators.decomposition.flow_line.method import ASSUMPTIONS, SUPPORTS, evaluate, warm_solver

__all__ = ["ASSUMPTIONS", "SUPPORTS", "evaluate", "warm_solver"]
