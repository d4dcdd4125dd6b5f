"""The constants that no derivation gives, fitted by `python -m benchmarks.flow_line_tuning`."""

from typing import NamedTuple


class Calibration(NamedTuple):
    # Slack (`corrections`) for each unit of time stopped: by the two stations, or by others.
    own_short: float = 0.416
    own_long: float = 0.601
    passed_short: float = 0.562
    passed_long: float = 1.28
    # The share of short stoppages that counts when one machine's lead becomes slack.
    stopped_lead: float = 0.759
    # Slack for each further machine of a station: from its idle time, and from stoppages.
    parallel_idle: float = 0.456
    parallel_short: float = 1.08
    parallel_long: float = 1.88
    # With one of several machines down: how far idle time, and time passed on, make up for it.
    partial_outage_idle: float = 1.62
    partial_outage_passed: float = 3.16
    # Shrinking of a buffer with trouble passed on from one side and from both, and how it fades.
    one_side: float = 0.039
    one_side_fading: float = 0.0987
    both_sides: float = 0.382
    both_sides_fading: float = 0.239
    # Factors on that where stoppages are all short, and where short and long ones mix.
    all_short: float = 0.77
    mixed: float = 1.71
    # Shrinking while the other ways of a split hold it up, and how that fades.
    split_short: float = 1.22
    split_long: float = 0.602
    split_fading: float = 4.2
    # Splits (`sides`): the share of the gaps between one way's parts that a buffer feels.
    gaps: float = 0.723
    # The length of a hold-up that a slow way causes, in its own cycles.
    rare_hold_up: float = 0.777
    # Merges: how far a stop reaches around the branches, to starve all or to come back.
    shared_reach: float = 20.9
    echo_reach: float = 5.18
    # The share of a further feeder or receiver that acts as a further machine does.
    further_ports: float = 0.624
    # The places that each further feeder, and each further receiver, is worth.
    merge_places: float = 0.224
    pool_places: float = 0.0765
    # How many turns a port waits in the shortest hold-up.
    turn: float = 1.64
    # Rework: how far a hold-up reaches around the loop, and how much less returning parts wait.
    return_reach: float = 2.84
    return_relief: float = 27.4
    # Unequal machines: their jitter in squared cycles, and how each place evens it out.
    beat: float = 0.0448
    beat_fading: float = 0.769
    # The share of a lot over which a swing of speed is felt.
    lot_swing: float = 0.22
    # Batches and kits (`solve`): the share that acts as one long cycle, and that still buffers.
    lump_step: float = 0.836
    lump_places: float = 0.0577
    # A machine that a conveyor slows: how its spare time calms it, and the places that gives.
    spare_time: float = 0.643
    spare_time_slack: float = 3.9
    # The mean level (`level`): the reach of its tail, the slack beyond each end, and its scale.
    level_tail: float = 1.46
    level_slack: float = 1.4
    level_span: float = 1.17
    # How far bursts draw it to the middle: steady and stopped time from the ruling side, time
    # from the other side, and a factor where stoppages are short.
    level_steady: float = 2.38
    level_stopped: float = 0.243
    level_opposed: float = 7.04
    level_short: float = 0.401
    # In a loop: the swing of a level by stops and by its size, the holes' skew, and its limit.
    loop_stop: float = 10.1
    loop_level: float = 0.298
    loop_holes: float = 1.56
    loop_limit: float = 1.19
    # Closing a loop (`closing`): the room over which losses become new, by stops and by places;
    # the counts that are usable; and how soon a stop meets itself.
    closing_reach: float = 4.5
    closing_places: float = 1.38
    closing_usable: float = 3.48
    closing_return: float = 0.529
    # The slack of the closing block, and what parallel machines add to it.
    closing_slack: float = 0.333
    closing_parallel: float = 1.17
