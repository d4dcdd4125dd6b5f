# A network with a split, a merge, rework and scrap. The numbers are made up for this example.
# All times are exponential and no machine fails, so the method `network` fits.
name: Machining cell with rework
time_unit: h
stations:
  - {name: Saw, rate: 60, next: {Lathe A: 60%, Lathe B: 40%}}
  - {name: Lathe A, rate: 42, buffer: 2, next: Grind}
  - {name: Lathe B, rate: 28, buffer: 2, next: Grind}
  - {name: Grind, rate: 75, buffer: 2}
  - {name: Inspect, rate: 80, buffer: 2, next: {exit: 88%, Rework: 10%, scrap: 2%}}
  - {name: Rework, rate: 12, buffer: 2, next: Grind}
