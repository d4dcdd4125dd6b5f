"""What the compiled blocks know of a plant.

Times are in units of the plant's pace, the usual time between parts. A station's rows, and the
rows of lost time that blocks pass on, are shares of its time at its nominal flow. They therefore
add up at a station, whatever the flow through each port. Within a block, times are for one part.
"""

from typing import NamedTuple

from evaluators.arrays import Floats, Records, record_type
from evaluators.decomposition.flow_line.block.two_machines import Pair
from evaluators.decomposition.flow_line.calibration import Calibration

PORT = record_type(
    # Its inputs are the rows of its station's other ports, those that starve it first, and then
    # its own row if the station fails by the clock.
    "station first_input starving_rows other_rows fails_by_clock returns",
    # `jitter` and `swing` are in the units of rows. `time` and `wait` are scratch space.
    "flow station_flow chance machines lump unequal jitter swing lot rank exit_weight time wait",
)
BLOCK = record_type(
    # A block in a loop gives the parts that it holds as a further output. A closing block reads
    # those of its loop from `first_held` on, and weighs them by `loop_weights[first_weight:]`.
    "first_port first_receiver end_port in_loop closes can_block first_held first_weight members",
    # `gathered` and `released` are the places that lumps need, and `lost` those that arrivals lack.
    "flow step gathered released phases lost shared_source echoes",
)

# The settings of a block, which follow from the design.
SETTINGS = 9
# LEAST_TIME is the least for a part that a conveyor, or a chain of set-ups, allows.
PLACES, TRANSIT, LEAST_TIME, WAY_ROUND, FLOOR = range(5)
# PART_OF_COUNT is the share of a loop's count that one part here takes.
COUNT, STARVING_ROOM, BLOCKING_ROOM, PART_OF_COUNT = range(5, SETTINGS)

# Rows of scratch space, after the two machines' own stoppages.
OWN_UPSTREAM, OWN_DOWNSTREAM, OWN, PASSED, BLOCKED, STARVED = range(6)
SCRATCH_ROWS = 6


class FlowTables(NamedTuple):
    blocks: Records
    ports: Records
    own: Floats
    """By station and duration."""
    while_idle: Floats
    """Likewise: stops by the clock, for each unit of time in which it stands still anyway."""
    loop_weights: Floats
    calibration: Calibration
    pair: Pair
    rows: Floats
    """Scratch space."""

    @property
    def beyond_lines(self) -> bool:
        """Whether the code for merges, loops, lumps, conveyors and clocks is compiled."""
        raise NotImplementedError


class Side(NamedTuple):
    """The feeders or the receivers of a block as one machine. Its row is in the pair."""

    time: float
    jitter: float
    further_machines: float
    """How many equal machines it acts like, less one."""
    further_ports: float
    held_by_others: float
    """The time for a part that splits lose to their other ways."""
