# From no paper: these fix the meaning of sources, breakdowns, parallel machines, scrap and rework.
# The values come from an independent Markov-chain solver.
- name: two-equal-machines
  model:
    stations:
    - {name: S1, rate: 1}
    - {name: S2, rate: 1, buffer: 3}
  expect:
    exact:
      throughput: 0.833333
      mean_parts: [1.0, 2.33333]
      within: 1.0e-05
- name: three-equal-machines-no-buffer
  model:
    stations:
    - {name: S1, rate: 1}
    - {name: S2, rate: 1, buffer: 0}
    - {name: S3, rate: 1, buffer: 0}
  expect:
    exact:
      throughput: 0.564103
      mean_parts: [1.0, 0.79487, 0.5641]
      within: 1.0e-05
- name: breakdowns
  model:
    stations:
    - {name: Saw, rate: 1.2, mtbf: 40, mttr: 5}
    - {name: Mill, rate: 1.1, mtbf: 25, mttr: 2, buffer: 4}
    - {name: Pack, rate: 1.3, mtbf: 60, mttr: 10, buffer: 6}
  expect:
    exact:
      throughput: 0.793097
      mean_parts: [1.0, 3.2849, 2.51413]
      within: 1.0e-05
- name: steady-times-and-breakdowns
  model:
    stations:
    - {name: Saw, cycle_time: 1, cv: 0.5, mtbf: 30, mttr: 4}
    - {name: Mill, cycle_time: 0.9, cv: 0.5, mtbf: 20, mttr: 3, buffer: 3}
    - {name: Pack, cycle_time: 0.95, cv: 0.5, buffer: 2}
  expect:
    exact:
      throughput: 0.789849
      mean_parts: [1.0, 2.2569, 1.39812]
      within: 1.0e-05
- name: parallel-machines
  model:
    stations:
    - {name: Saw, rate: 0.6, machines: 2}
    - {name: Mill, rate: 0.4, machines: 3, buffer: 2}
    - {name: Pack, rate: 1.3, buffer: 1}
  expect:
    exact:
      throughput: 0.927538
      mean_parts: [2.0, 3.98725, 1.18823]
      within: 1.0e-05
- name: scrap-and-rework
  model:
    stations:
    - {name: Saw, rate: 1}
    - {name: Mill, rate: 1.3, buffer: 2}
    - name: Test
      rate: 1.5
      buffer: 1
      next: {exit: 0.8, Fix: 0.15, scrap: 0.05}
    - {name: Fix, rate: 0.4, buffer: 1, next: Mill}
  expect:
    exact:
      throughput: 0.718622
      mean_parts: [1.0, 1.99965, 0.98845, 0.53595]
      within: 1.0e-05
