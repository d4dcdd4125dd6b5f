# Merges for Nikolov's method. The paper has no tables: all values come from independent solvers.
- name: exponential
  model:
    stations:
    - {name: F1, arrival_rate: 1, rate: 2, buffer: 2, next: Merge}
    - {name: F2, arrival_rate: 1, rate: 2, buffer: 2, next: Merge}
    - {name: F3, arrival_rate: 1, rate: 2, buffer: 2, next: Merge}
    - {name: Merge, rate: 3, buffer: 1, cv: 1}
  expect:
    merge-symmetric: {throughput: 2.49149, within: 5.0e-05}
    exact:
      throughput: 2.499135
      mean_parts: [1.25825, 1.25825, 1.25825, 1.49033]
      within: 1.0e-05
- name: erlang-4
  model:
    stations:
    - {name: F1, arrival_rate: 1, rate: 2, buffer: 2, next: Merge}
    - {name: F2, arrival_rate: 1, rate: 2, buffer: 2, next: Merge}
    - {name: F3, arrival_rate: 1, rate: 2, buffer: 2, next: Merge}
    - {name: Merge, rate: 3, buffer: 1, cv: 0.5}
  expect:
    merge-symmetric: {throughput: 2.57763, within: 5.0e-05}
    exact:
      throughput: 2.602738
      mean_parts: [1.14466, 1.14466, 1.14466, 1.53556]
      within: 1.0e-05
- name: constant
  model:
    stations:
    - {name: F1, arrival_rate: 1, rate: 2, buffer: 2, next: Merge}
    - {name: F2, arrival_rate: 1, rate: 2, buffer: 2, next: Merge}
    - {name: F3, arrival_rate: 1, rate: 2, buffer: 2, next: Merge}
    - {name: Merge, rate: 3, buffer: 1, cv: 0}
  expect:
    merge-symmetric: {throughput: 2.61345, within: 5.0e-05}
- name: no-buffer-erlang-4
  model:
    stations:
    - {name: F1, arrival_rate: 1.5, rate: 2, buffer: 1, next: Merge}
    - {name: F2, arrival_rate: 1.5, rate: 2, buffer: 1, next: Merge}
    - {name: F3, arrival_rate: 1.5, rate: 2, buffer: 1, next: Merge}
    - {name: Merge, rate: 3, buffer: 0, cv: 0.5}
  expect:
    merge-symmetric: {throughput: 2.61026, within: 5.0e-05}
    exact:
      throughput: 2.684511
      mean_parts: [1.20119, 1.20119, 1.20119, 0.89484]
      within: 1.0e-05
- name: four-feeders-constant
  model:
    stations:
    - {name: F1, arrival_rate: 1, rate: 1.5, buffer: 1, next: Merge}
    - {name: F2, arrival_rate: 1, rate: 1.5, buffer: 1, next: Merge}
    - {name: F3, arrival_rate: 1, rate: 1.5, buffer: 1, next: Merge}
    - {name: F4, arrival_rate: 1, rate: 1.5, buffer: 1, next: Merge}
    - {name: Merge, rate: 3, buffer: 2, cv: 0}
  expect:
    merge-symmetric: {throughput: 2.8145, within: 5.0e-05}
