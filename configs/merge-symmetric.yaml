# Identical exponential feeders of a station with a constant cycle time, for the method
# `merge-symmetric`. Nikolov's paper has no examples, so the numbers are made up for this one.
name: Four benches feed one labeller
stations:
  - {name: Bench 1, arrival_rate: 1, rate: 1.5, buffer: 1, next: Label}
  - {name: Bench 2, arrival_rate: 1, rate: 1.5, buffer: 1, next: Label}
  - {name: Bench 3, arrival_rate: 1, rate: 1.5, buffer: 1, next: Label}
  - {name: Bench 4, arrival_rate: 1, rate: 1.5, buffer: 1, next: Label}
  - {name: Label, rate: 3, cv: 0, buffer: 2}
