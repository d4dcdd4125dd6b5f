"""The constants that no derivation gives, fitted by `python -m benchmarks.flow_line_tuning`."""

from typing import NamedTuple


class Calibration(NamedTuple):
    # Slack for each unit of time stopped: by the two stations, or by others and passed on.
    own_short: float = 0.42
    own_long: float = 0.52
    passed_short: float = 0.7
    passed_long: float = 1.1
    # The share of short stoppages that counts when one machine's lead becomes slack.
    stopped_lead: float = 0.49
    # Slack for each further machine of a station.
    parallel_idle: float = 0.32
    parallel_short: float = 1.17
    parallel_long: float = 6.98
    partial_outage_idle: float = 0.4
    partial_outage_passed: float = 2.7
    # Shrinking of a buffer with trouble passed on from one side, and from both.
    one_side: float = 0.04
    one_side_fading: float = 0.13
    both_sides: float = 0.37
    both_sides_fading: float = 0.18
    # Factors on that where stoppages are all short, and where short and long ones mix.
    all_short: float = 0.72
    mixed: float = 1.4
    # Merges: how far a stop reaches around the branches, to starve all or to come back.
    shared_reach: float = 10.4
    echo_reach: float = 6.85
    # The share of a further feeder or receiver that acts as a further machine does.
    further_ports: float = 0.623
    merge_places: float = 0.235
    pool_places: float = 0.1
    rare_hold_up: float = 1.37
    turn: float = 1.87
    return_reach: float = 5.89
    return_relief: float = 38.9
    split_short: float = 0.594
    split_long: float = 0.529
    split_fading: float = 1.64
    closing_parallel: float = 1.66
    level_tail: float = 1.55
    level_slack: float = 1.25
    level_span: float = 0.605
    level_steady: float = 1.2
    level_stopped: float = 1.2
    level_opposed: float = 1.2
    level_short: float = 0.8
    # The share of the gaps between a split's parts that a buffer feels.
    gaps: float = 0.613
    # Loops: the share of the closing block's losses that is new, and the room over which it grows.
    closing_share: float = 1.06
    closing_reach: float = 5.69
    closing_places: float = 0.827
    closing_usable: float = 1.0
    closing_return: float = 0.901
    loop_stop: float = 0.7
    loop_level: float = 0.3
    loop_holes: float = 1.0
    loop_limit: float = 1.5
    closing_slack: float = 0.519
    # The share of a lump that acts as one long cycle.
    lump_step: float = 0.5
    # The share of a lot over which a swing of speed is felt.
    lot_swing: float = 0.5
    # The share of the time on a conveyor that costs places.
    transit: float = 1.0
    conveyor_slack: float = 0.5
    conveyor_calm: float = 3.0
    conveyor_places: float = 0.1
    chain_share: float = 0.8
    chain_calm: float = 2.0
    lump_places: float = 0.05
    beat: float = 0.15
    beat_fading: float = 1.0
