# A model to start from. The numbers are made up: put in your own, then run
#
#   bufopt check FILE                  to see how the model was understood
#   bufopt optimize FILE --budget 20   to place at most 20 buffer places
name: My line
time_unit: s              # of bare numbers and of results: s, min, h or d

# Parts flow from each station to the one below it. The first is never short of material.
stations:
  - name: Saw
    cycle_time: 52        # of one machine, for one part
    mtbf: 2 h             # mean working time between failures; leave out if it never fails
    mttr: 6 min           # mean time to repair

  - name: Mill
    cycle_time: 165
    machines: 3           # identical, in parallel
    availability: 93%     # with mttr, in place of mtbf
    mttr: 9 min
    buffer: 4             # today's waiting places in front of the station, machines not counted
    max_buffer: 40        # the most that there is room for
    # buffer_cost: 350    # of one place. Without prices, a budget counts places

  - name: Test
    cycle_time: 48
    cv: 0.3               # standard deviation over mean of the cycle time; 0 if left out
    buffer: 2
    next: {Pack: 98%, scrap: 2%}   # shares by station name; `exit` is good output

  - name: Pack
    cycle_time: 50
    mtbf: 90 min
    mttr: 4 min
    buffer: 2

# What `bufopt optimize` aims for when the command line names no goal:
# goal: {target: 57/h}
