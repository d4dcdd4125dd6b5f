# Four exponential feeders of one station. The numbers are table 3 of Lee and Pollock (1987).
# The method `merge` gives the paper's throughput of 12.2886. A buffer is the paper's N less one.
name: Four feeders and a merge
stations:
  - {name: Feeder 1, arrival_rate: 2, rate: 4, buffer: 2, next: Merge}
  - {name: Feeder 2, arrival_rate: 3, rate: 5, buffer: 2, next: Merge}
  - {name: Feeder 3, arrival_rate: 4, rate: 6, buffer: 2, next: Merge}
  - {name: Feeder 4, arrival_rate: 5, rate: 7, buffer: 2, next: Merge}
  - {name: Merge, rate: 20, buffer: 4}
