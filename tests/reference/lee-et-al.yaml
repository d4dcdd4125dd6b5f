# Table 4 of Lee, Bouhchouch, Dallery and Frein (1998). `exact` values come from an independent
# Markov-chain solver.
- name: table-4-case-1
  model:
    stations:
    - name: S1
      rate: 3
      buffer: 2
      next: {S2: 0.3, S3: 0.2, exit: 0.5}
      arrival_rate: 1.5
    - name: S2
      rate: 4
      buffer: 2
      next: {S1: 0.2, S3: 0.3, exit: 0.5}
      arrival_rate: 2
    - name: S3
      rate: 3.5
      buffer: 2
      next: {S1: 0.3, S2: 0.2, exit: 0.5}
      arrival_rate: 1.8
  expect:
    network:
      throughput: 3.3962
      mean_parts: [1.823, 1.654, 1.766]
      within: 0.002
    exact:
      throughput: 3.554778
      mean_parts: [1.76053, 1.58091, 1.69899]
      within: 1.0e-05
- name: table-4-case-2
  model:
    stations:
    - name: S1
      rate: 5
      buffer: 1
      next: {S2: 0.2, S3: 0.4, exit: 0.4}
      arrival_rate: 2
    - name: S2
      rate: 4
      buffer: 1
      next: {S1: 0.3, S3: 0.5, exit: 0.2}
      arrival_rate: 1
    - name: S3
      rate: 3
      buffer: 1
      next: {S1: 0.2, S2: 0.3, exit: 0.5}
      arrival_rate: 1.5
  expect:
    network:
      throughput: 2.1198
      mean_parts: [1.192, 1.173, 1.561]
      within: 0.002
    exact:
      throughput: 2.447634
      mean_parts: [1.06389, 1.0253, 1.47217]
      within: 1.0e-05
- name: table-4-case-3
  model:
    stations:
    - name: S1
      rate: 4
      buffer: 1
      next: {S2: 0.4, S3: 0.1, exit: 0.5}
      arrival_rate: 3
    - name: S2
      rate: 3
      buffer: 1
      next: {S1: 0.3, S3: 0.1, exit: 0.6}
      arrival_rate: 1
    - name: S3
      rate: 2
      buffer: 1
      next: {S1: 0.3, S2: 0.3, exit: 0.4}
      arrival_rate: 2
  expect:
    network:
      throughput: 2.6859
      mean_parts: [1.384, 1.281, 1.388]
      within: 0.002
    exact:
      throughput: 2.934901
      mean_parts: [1.31077, 1.20895, 1.34497]
      within: 1.0e-05
- name: table-4-case-4
  model:
    stations:
    - name: S1
      rate: 2.5
      buffer: 1
      next: {S2: 0.3, S3: 0.2, exit: 0.5}
      arrival_rate: 2
    - name: S2
      rate: 2
      buffer: 2
      next: {S1: 0.3, S3: 0.2, exit: 0.5}
      arrival_rate: 1
    - name: S3
      rate: 1.5
      buffer: 2
      next: {S1: 0.4, S2: 0.2, exit: 0.4}
      arrival_rate: 1
  expect:
    network:
      throughput: 1.7164
      mean_parts: [1.511, 2.006, 2.188]
      within: 0.002
    exact:
      throughput: 1.948673
      mean_parts: [1.42255, 1.87721, 2.08734]
      within: 1.0e-05
