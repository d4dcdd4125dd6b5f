# 25 pallets circle five stations of four machines each. The numbers are example 3a in the appendix
# of Akyildiz (1989). The method `closed` gives the paper's throughput of 2.4744.
# A buffer is the paper's M less the machines.
name: Pallet loop
population: 25
stations:
  - {name: S1, cycle_time: 1.2, cv: 1, machines: 4, buffer: 10}
  - {name: S2, cycle_time: 1.3, cv: 1, machines: 4, buffer: 9}
  - {name: S3, cycle_time: 1.4, cv: 1, machines: 4, buffer: 3}
  - {name: S4, cycle_time: 1.3, cv: 1, machines: 4, buffer: 9}
  - {name: S5, cycle_time: 1.2, cv: 1, machines: 4, buffer: 10}
