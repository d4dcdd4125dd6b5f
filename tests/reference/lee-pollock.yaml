# Tables of Lee and Pollock (1987). `exact` values come from an independent Markov-chain solver.
- name: table-1
  model:
    stations:
    - {name: F1, arrival_rate: 4, rate: 5, buffer: 3, next: Merge}
    - {name: F2, arrival_rate: 2, rate: 3, buffer: 1, next: Merge}
    - {name: Merge, rate: 7, buffer: 3}
  expect:
    merge:
      throughput: 4.9174
      occupancy:
        F1: [0.2519, 0.2228, 0.197, 0.1742, 0.1541]
        Merge: [0.2975, 0.2231, 0.1672, 0.1254, 0.1869]
      within: 0.0003
    merge-mg1:
      throughput: 4.9314
      occupancy:
        F2: [0.4422, 0.3275, 0.2302]
      within: 0.0003
    network: {throughput: 4.9174, within: 0.0003}
    exact:
      throughput: 4.948307
      mean_parts: [1.75407, 0.78472, 1.67657]
      within: 1.0e-05
- name: table-2
  model:
    stations:
    - {name: F1, arrival_rate: 2, rate: 3, buffer: 1, next: Merge}
    - {name: F2, arrival_rate: 2, rate: 3, buffer: 1, next: Merge}
    - {name: Merge, rate: 4, buffer: 2}
  expect:
    merge: {throughput: 2.9193, within: 0.0003}
    merge-mg1: {throughput: 2.9303, within: 0.0003}
    merge-symmetric: {throughput: 2.9193, within: 0.0003}
    exact:
      throughput: 2.951726
      mean_parts: [0.86541, 0.86541, 1.56616]
      within: 1.0e-05
- name: table-3
  model:
    stations:
    - {name: F1, arrival_rate: 2, rate: 4, buffer: 2, next: Merge}
    - {name: F2, arrival_rate: 3, rate: 5, buffer: 2, next: Merge}
    - {name: F3, arrival_rate: 4, rate: 6, buffer: 2, next: Merge}
    - {name: F4, arrival_rate: 5, rate: 7, buffer: 2, next: Merge}
    - {name: Merge, rate: 20, buffer: 4}
  expect:
    merge: {throughput: 12.2886, within: 0.0003}
    merge-mg1: {throughput: 12.307, within: 0.0003}
    exact:
      throughput: 12.320294
      mean_parts: [0.7476, 0.92413, 1.03958, 1.12034, 1.39402]
      within: 1.0e-05
- name: table-4
  model:
    stations:
    - {name: F1, arrival_rate: 2, rate: 3, buffer: 4, next: Merge}
    - {name: F2, arrival_rate: 1, rate: 2, buffer: 4, next: Merge}
    - {name: F3, arrival_rate: 2, rate: 3, buffer: 4, next: Merge}
    - {name: F4, arrival_rate: 1, rate: 2, buffer: 4, next: Merge}
    - {name: Merge, rate: 8, buffer: 4}
  expect:
    merge: {throughput: 5.7224, within: 0.0003}
    merge-mg1: {throughput: 5.734, within: 0.0003}
- name: table-5
  model:
    stations:
    - {name: F1, arrival_rate: 0.3333333333333333, rate: 0.5, buffer: unlimited, next: Merge}
    - {name: F2, arrival_rate: 0.3333333333333333, rate: 0.5, buffer: unlimited, next: Merge}
    - {name: Merge, rate: 1, buffer: 2}
  expect:
    merge:
      throughput: 0.6667
      occupancy:
        F1: [0.2545, 0.1898, 0.1415, 0.1055, 0.0786, 0.0586]
        Merge: [0.3333, 0.2412, 0.1746, 0.2509]
      within: 0.0005
    merge-mg1:
      throughput: 0.6667
      occupancy:
        F1: [0.2545, 0.1949, 0.1454, 0.1074, 0.0791, 0.0581]
      within: 0.0005
