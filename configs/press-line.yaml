# A press line, from Schmitt, Gegenmantel, Urenda Moris, Mårtensson and Amouzgar (2026),
# doi 10.1016/j.jmsy.2026.02.015. Its authors derived the data from a factory's logs and altered
# them. The values were read from a public model of the line (Peggy4444/LLM-DES-MOO-Public).
#
# As there, the two presses differ slightly, and machines fail by the clock, also while idle. The
# original has shifts and conveyor transit times too, so its throughput is not this model's.
name: Press line
time_unit: s
stations:
  - {name: Loading robot, cycle_time: 12, availability: 90.49%, mttr: 68, failure_clock: elapsed}
  - {name: Conveyor, cycle_time: 6, buffer: 2}
  - name: Washing
    cycle_time: 14
    availability: 80.89%
    mttr: 269
    failure_clock: elapsed
    buffer: 2
  - name: Handling
    cycle_time: 25
    availability: 97.79%
    mttr: 74
    failure_clock: elapsed
    buffer: 2
  - name: Presses
    cycle_time: 175
    availability: 87.79%
    mttr: 73
    failure_clock: elapsed
    machines: [{}, {cycle_time: 176, availability: 87.69%}]
    buffer: 6
  - name: Quality
    cycle_time: 41
    availability: 85.87%
    mttr: 66
    failure_clock: elapsed
    buffer: 3
    next: {exit: 91.1%, scrap: 8.9%}
