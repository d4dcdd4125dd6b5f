# Ten exponential stations that start a part only when the next station has room for it.
# The numbers are example 5 of Brandwajn and Jow (1988), with the first rate corrected to 1.25.
# The method `tandem` gives the paper's throughput of 0.4477. A buffer is the paper's M less one.
name: Ten stations in tandem
blocking: before-service
stations:
  - {name: S1, rate: 1.25, buffer: 2, arrival_rate: 1}
  - {name: S2, rate: 1, buffer: 3}
  - {name: S3, cycle_time: 1.2, cv: 1, buffer: 2}
  - {name: S4, rate: 1, buffer: 1}
  - {name: S5, cycle_time: 1.5, cv: 1, buffer: 3}
  - {name: S6, rate: 1, buffer: 2}
  - {name: S7, cycle_time: 1.2, cv: 1, buffer: 2}
  - {name: S8, cycle_time: 1.5, cv: 1, buffer: 3}
  - {name: S9, cycle_time: 1.5, cv: 1, buffer: 2}
  - {name: S10, cycle_time: 0.9, cv: 1, buffer: 1}
