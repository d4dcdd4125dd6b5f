"""The constants that no derivation gives, fitted by `python -m benchmarks.flow_line_tuning`."""

from typing import NamedTuple


class Calibration(NamedTuple):
    # Slack (`corrections`) for each unit of time stopped: by the two stations, or by others.
    own_short: float = 0.427
    own_long: float = 0.604
    passed_short: float = 0.56
    passed_long: float = 1.27
    # The share of short stoppages that counts when one machine's lead becomes slack.
    stopped_lead: float = 0.712
    # Slack for each further machine of a station: from its idle time, and from stoppages.
    parallel_idle: float = 0.467
    parallel_short: float = 1.12
    parallel_long: float = 1.91
    # With one of several machines down: how far idle time, and time passed on, make up for it.
    partial_outage_idle: float = 1.64
    partial_outage_passed: float = 3.0
    # Shrinking of a buffer with trouble passed on from one side and from both, and how it fades.
    one_side: float = 0.04
    one_side_fading: float = 0.103
    both_sides: float = 0.38
    both_sides_fading: float = 0.249
    # Factors on that where stoppages are all short, and where short and long ones mix.
    all_short: float = 0.825
    mixed: float = 1.74
    # Shrinking while the other ways of a split hold it up, and how that fades.
    split_short: float = 1.25
    split_long: float = 0.618
    split_fading: float = 4.17
    # Splits (`sides`): the share of the gaps between one way's parts that a buffer feels.
    gaps: float = 0.69
    # The length of a hold-up that a slow way causes, in its own cycles.
    rare_hold_up: float = 0.817
    # Merges: how far a stop reaches around the branches, to starve all or to come back.
    shared_reach: float = 21.2
    echo_reach: float = 5.05
    # The share of a further feeder or receiver that acts as a further machine does.
    further_ports: float = 0.576
    # The places that each further feeder, and each further receiver, is worth.
    merge_places: float = 0.231
    pool_places: float = 0.0762
    # How many turns a port waits in the shortest hold-up.
    turn: float = 1.61
    # Rework: how far a hold-up reaches around the loop, and how much less returning parts wait.
    return_reach: float = 2.79
    return_relief: float = 26.9
    # Unequal machines: their jitter in squared cycles, and how each place evens it out.
    beat: float = 0.0439
    beat_fading: float = 0.766
    # The share of a lot over which a swing of speed is felt.
    lot_swing: float = 0.217
    # Batches and kits (`solve`): the share that acts as one long cycle, and that still buffers.
    lump_step: float = 0.843
    lump_places: float = 0.0579
    # A machine that a conveyor slows: how its spare time calms it, and the places that gives.
    spare_time: float = 0.605
    spare_time_slack: float = 3.77
    # The mean level (`level`): the reach of its tail, the slack beyond each end, and its scale.
    level_tail: float = 1.24
    level_slack: float = 1.09
    level_span: float = 1.06
    # How far bursts draw it to the middle: steady and stopped time from the ruling side, time
    # from the other side, and a factor where stoppages are short.
    level_steady: float = 2.26
    level_stopped: float = 0.207
    level_opposed: float = 7.14
    level_short: float = 0.413
    # In a loop: the swing of a level by stops and by its size, the holes' skew, and its limit.
    loop_stop: float = 5.64
    loop_level: float = 0.277
    loop_holes: float = 1.6
    loop_limit: float = 1.26
    # Closing a loop (`closing`): the room over which losses become new, by stops and by places;
    # the counts that are usable; and how soon a stop meets itself.
    closing_reach: float = 4.56
    closing_places: float = 1.07
    closing_usable: float = 2.2
    closing_return: float = 0.416
    # The share of those losses that counts; its slack, and what parallel machines add to that.
    closing_share: float = 1.11
    closing_slack: float = 0.312
    closing_parallel: float = 1.76
