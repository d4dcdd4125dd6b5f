# Examples from Akyildiz (1989). `exact` values come from an independent Markov-chain solver.
- name: cyclic
  model:
    population: 6
    stations:
    - {name: S1, cycle_time: 1, cv: 1, machines: 2, buffer: 1}
    - {name: S2, cycle_time: 1.5, cv: 1, machines: 2, buffer: 0}
    - {name: S3, cycle_time: 2, cv: 1, machines: 2, buffer: 0}
  expect:
    closed:
      throughput: 0.8253
      mean_parts: [2.238, 1.927, 1.827]
      within: 0.004
    exact:
      throughput: 0.828181
      mean_parts: [2.30633, 1.93777, 1.75591]
      within: 1.0e-05
- name: noncyclic
  model:
    population: 3
    stations:
    - name: S1
      cycle_time: 1
      cv: 1
      machines: 1
      buffer: 0
      next: {S2: 0.6, S3: 0.4}
    - name: S2
      cycle_time: 1.25
      cv: 1
      machines: 1
      buffer: 3
      next: {S1: 0.3, S2: 0.2, S3: 0.5}
    - name: S3
      cycle_time: 2
      cv: 1
      machines: 1
      buffer: 2
      next: {S1: 0.3, S2: 0.7}
  expect:
    closed:
      throughput: 0.273
      mean_parts: [0.273, 1.243, 1.484]
      within: 0.001
    exact:
      throughput: 0.268122
      mean_parts: [0.26812, 1.24989, 1.48199]
      within: 1.0e-05
- name: example-4-row-3
  model:
    population: 5
    stations:
    - {name: S1, cycle_time: 10, cv: 1, machines: 1, buffer: unlimited}
    - {name: S2, cycle_time: 1, cv: 1, machines: 1, buffer: 0}
    - {name: S3, cycle_time: 10, cv: 1, machines: 1, buffer: 1}
  expect:
    closed: {throughput: 0.0743, within: 0.0001}
    exact:
      throughput: 0.07942
      mean_parts: [3.17271, 0.44604, 1.38125]
      within: 1.0e-05
- name: appendix-3a
  model:
    population: 25
    stations:
    - {name: S1, cycle_time: 1.2, cv: 1, machines: 4, buffer: 10}
    - {name: S2, cycle_time: 1.3, cv: 1, machines: 4, buffer: 9}
    - {name: S3, cycle_time: 1.4, cv: 1, machines: 4, buffer: 3}
    - {name: S4, cycle_time: 1.3, cv: 1, machines: 4, buffer: 9}
    - {name: S5, cycle_time: 1.2, cv: 1, machines: 4, buffer: 10}
  expect:
    closed:
      throughput: 2.4744
      mean_parts: [4.2326, 6.3916, 5.1233, 5.0706, 4.1819]
      within: 0.0002
- name: appendix-3c
  model:
    population: 60
    stations:
    - {name: S1, cycle_time: 1.2, cv: 1, machines: 4, buffer: 10}
    - {name: S2, cycle_time: 1.3, cv: 1, machines: 4, buffer: 9}
    - {name: S3, cycle_time: 1.4, cv: 1, machines: 4, buffer: 3}
    - {name: S4, cycle_time: 1.3, cv: 1, machines: 4, buffer: 9}
    - {name: S5, cycle_time: 1.2, cv: 1, machines: 4, buffer: 10}
  expect:
    closed: {throughput: 2.3737, within: 0.0002}
    exact:
      throughput: 2.165686
      mean_parts: [13.85171, 12.85066, 6.78938, 12.7165, 13.79175]
      within: 1.0e-05
- name: appendix-4d
  model:
    population: 33
    stations:
    - {name: S1, cycle_time: 2, cv: 1, machines: 4, buffer: 8}
    - {name: S2, cycle_time: 1, cv: 1, machines: 2, buffer: 8}
    - {name: S3, cycle_time: 1.5, cv: 1, machines: 5, buffer: 9}
  expect:
    closed:
      throughput: 1.78
      mean_parts: [11.99, 9.1, 11.9]
      within: 0.01
    exact:
      throughput: 1.735224
      mean_parts: [11.91148, 8.67415, 12.41437]
      within: 1.0e-05
- name: appendix-6b
  model:
    population: 10
    stations:
    - name: S1
      cycle_time: 2.5
      cv: 1
      machines: 1
      buffer: 5
      next: {S2: 0.5, S3: 0.5}
    - name: S2
      cycle_time: 1.2
      cv: 1
      machines: 1
      buffer: 7
      next: {S1: 0.7, S3: 0.3}
    - name: S3
      cycle_time: 1
      cv: 1
      machines: 1
      buffer: 5
      next: {S1: 0.7, S2: 0.3}
  expect:
    closed:
      throughput: 0.399
      mean_parts: [5.978, 2.071, 1.95]
      within: 0.001
    exact:
      throughput: 0.39953
      mean_parts: [5.84213, 2.2781, 1.87977]
      within: 1.0e-05
- name: appendix-7a
  model:
    population: 11
    stations:
    - name: S1
      cycle_time: 2
      cv: 1
      machines: 5
      buffer: 6
      next: {S2: 0.8, S3: 0.1, S4: 0.1}
    - name: S2
      cycle_time: 1.3
      cv: 1
      machines: 3
      buffer: 1
      next: {S1: 1}
    - name: S3
      cycle_time: 0.2
      cv: 1
      machines: 2
      buffer: 0
      next: {S1: 1}
    - name: S4
      cycle_time: 0.2
      cv: 1
      machines: 2
      buffer: 0
      next: {S1: 1}
  expect:
    closed:
      throughput: 2.28
      mean_parts: [7.97, 2.93, 0.04, 0.04]
      within: 0.01
    exact:
      throughput: 2.240593
      mean_parts: [8.15331, 2.75707, 0.04481, 0.04481]
      within: 1.0e-05
- name: appendix-8b
  model:
    population: 9
    stations:
    - name: S1
      cycle_time: 1
      cv: 1
      machines: 1
      buffer: 4
      next: {S2: 0.4, S3: 0.2, S4: 0.4}
    - name: S2
      cycle_time: 2
      cv: 1
      machines: 1
      buffer: 4
      next: {S1: 0.3, S3: 0.4, S4: 0.3}
    - name: S3
      cycle_time: 2
      cv: 1
      machines: 1
      buffer: 4
      next: {S1: 0.2, S2: 0.4, S4: 0.4}
    - name: S4
      cycle_time: 1
      cv: 1
      machines: 1
      buffer: 4
      next: {S1: 0.4, S2: 0.2, S3: 0.4}
  expect:
    closed:
      throughput: 0.406
      mean_parts: [0.984, 3.321, 3.468, 1.226]
      within: 0.001
    exact:
      throughput: 0.384048
      mean_parts: [0.96667, 3.33514, 3.45405, 1.24414]
      within: 1.0e-05
- name: appendix-9b
  model:
    population: 14
    stations:
    - name: S1
      cycle_time: 4
      cv: 1
      machines: 6
      buffer: 9
      next: {S2: 0.5, S4: 0.5}
    - name: S2
      cycle_time: 2
      cv: 1
      machines: 2
      buffer: 0
      next: {S3: 1}
    - name: S3
      cycle_time: 1.7
      cv: 1
      machines: 2
      buffer: 0
      next: {S1: 1}
    - name: S4
      cycle_time: 2
      cv: 1
      machines: 2
      buffer: 2
      next: {S1: 1}
  expect:
    closed:
      throughput: 1.27
      mean_parts: [9.31, 1.53, 1.17, 1.99]
      within: 0.01
    exact:
      throughput: 1.260047
      mean_parts: [9.7062, 1.4625, 1.07104, 1.76025]
      within: 1.0e-05
