# A merge whose feeders are not exponential, for the method `merge-mg1`. The rates and buffers are
# table 1 of Lee and Pollock (1987); the two distributions are made up for this example.
name: A robot and a bench feed one tester
stations:
  - {name: Robot, arrival_rate: 4, rate: 5, cv: 0, buffer: 3, next: Test}
  - {name: Bench, arrival_rate: 2, rate: 3, cv: 0.4, distribution: lognormal, buffer: 1, next: Test}
  - {name: Test, rate: 7, buffer: 3}
