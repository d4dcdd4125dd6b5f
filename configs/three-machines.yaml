# Three unreliable machines: instance 18 of Sachs, Kiesmüller and Helber (2024),
# doi 10.1080/24725854.2024.2382803. All times are exponential, and have no unit.
# Each mtbf and mttr is one over the published failure or repair rate.
#
# For the target below they give buffers of 10 and 8, whose exact throughput is 0.70154.
name: Three unreliable machines
goal: {target: 0.70}
stations:
  - {name: M1, rate: 0.963882, mtbf: 195.503421, mttr: 21.311056}
  - {name: M2, rate: 0.982348, mtbf: 196.001568, mttr: 21.901007}
  - {name: M3, rate: 1.023939, mtbf: 196.116886, mttr: 20.960845}
