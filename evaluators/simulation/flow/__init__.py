"""Fast serial lines as a continuous flow, at a cost that follows the stops and not the parts.

Station i can work at u(i), the sum of the rates of its machines that are up. Its speed is

    v(i) = min( u(i),  v(i − 1) if its buffer is empty,  v(i + 1) if the next buffer is full ),

and the buffer before it fills at v(i − 1) − v(i). Speeds change only when a machine stops or is
repaired, or a buffer fills or empties, so the run goes from one such event to the next. Stops and
repairs are drawn as for single parts, from the same streams. Scrap takes its share of the flow.

This is an approximation: a stop's effect is off by up to a part a machine, and the spread of the
cycle times counts only through `speed_limits`. `error_of` says how far off it can be.
"""
