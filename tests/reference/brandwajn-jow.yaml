# Examples from Brandwajn and Jow (1988). `exact` values come from an independent Markov-chain solver.
- name: example-1
  model:
    blocking: before-service
    stations:
    - {name: S1, rate: 1, buffer: 1, arrival_rate: 1}
    - {name: S2, rate: 1, buffer: 1}
    - {name: S3, rate: 1, buffer: 1}
  expect:
    tandem:
      throughput: 0.5342
      mean_parts: [1.2562, 1, 0.7438]
      within: 0.0005
    exact:
      throughput: 0.536154
      mean_parts: [1.25378, 1.0, 0.74622]
      within: 1.0e-05
- name: example-2
  model:
    blocking: before-service
    stations:
    - {name: S1, rate: 2.5, buffer: 10, arrival_rate: 1}
    - {name: S2, rate: 10, buffer: 1}
    - {name: S3, rate: 1, buffer: 2}
  expect:
    tandem: {throughput: 0.9597, within: 0.0005}
    exact:
      throughput: 0.932716
      mean_parts: [4.52038, 1.151, 2.48673]
      within: 1.0e-05
- name: example-3
  model:
    blocking: before-service
    stations:
    - {name: S1, rate: 1.1111111111111112, buffer: 10, arrival_rate: 1}
    - {name: S2, rate: 3.3333333333333335, buffer: 1}
    - {name: S3, rate: 1.6666666666666667, buffer: 2}
  expect:
    tandem: {throughput: 0.9213, within: 0.0005}
    exact:
      throughput: 0.92181
      mean_parts: [5.58756, 0.43752, 0.94519]
      within: 1.0e-05
- name: example-4
  model:
    blocking: before-service
    stations:
    - {name: S1, rate: 2.5, buffer: 1, arrival_rate: 1}
    - {name: S2, rate: 1.6666666666666667, buffer: 3}
    - {name: S3, rate: 0.8333333333333334, buffer: 5}
  expect:
    tandem: {throughput: 0.7868, within: 0.0005}
    exact:
      throughput: 0.782218
      mean_parts: [0.72195, 2.03727, 4.11139]
      within: 1.0e-05
- name: example-5
  model:
    blocking: before-service
    stations:
    - {name: S1, rate: 1.25, buffer: 2, arrival_rate: 1}
    - {name: S2, rate: 1, buffer: 3}
    - {name: S3, rate: 0.8333333333333334, buffer: 2}
    - {name: S4, rate: 1, buffer: 1}
    - {name: S5, rate: 0.6666666666666666, buffer: 3}
    - {name: S6, rate: 1, buffer: 2}
    - {name: S7, rate: 0.8333333333333334, buffer: 2}
    - {name: S8, rate: 0.6666666666666666, buffer: 3}
    - {name: S9, rate: 0.6666666666666666, buffer: 2}
    - {name: S10, rate: 1.1111111111111112, buffer: 1}
  expect:
    tandem: {throughput: 0.4477, within: 0.0005}
- name: example-6
  model:
    blocking: before-service
    stations:
    - name: S1
      rate: [2.0, 1.6666666667, 1.3333333333, 1.0]
      buffer: 3
      arrival_rate: 1
    - name: S2
      rate: [2.0, 1.75, 1.5, 1.25, 1.0]
      buffer: 4
    - name: S3
      rate: [2.5, 1.875, 1.25]
      buffer: 2
    - name: S4
      rate: [2.0, 1.75, 1.5, 1.25, 1.0]
      buffer: 4
    - name: S5
      rate: [2.0, 1.5, 1.0]
      buffer: 2
  expect:
    tandem: {throughput: 0.8302, within: 0.0005}
    exact:
      throughput: 0.827753
      mean_parts: [1.60351, 1.94901, 1.03466, 1.90317, 1.00609]
      within: 1.0e-05
- name: example-7
  model:
    blocking: after-service
    stations:
    - {name: S1, rate: 3, buffer: 1, arrival_rate: 3}
    - {name: S2, rate: 4, buffer: 1}
    - {name: S3, rate: 2, buffer: 1}
  expect:
    tandem: {throughput: 1.6477, within: 0.0112}
    exact:
      throughput: 1.647727
      mean_parts: [1.24172, 1.26087, 1.43206]
      within: 1.0e-05
- name: example-8
  model:
    blocking: after-service
    stations:
    - {name: S1, rate: 2, buffer: 1, arrival_rate: 3}
    - {name: S2, rate: 3, buffer: 1}
    - {name: S3, rate: 4, buffer: 1}
    - {name: S4, rate: 3, buffer: 1}
    - {name: S5, rate: 2, buffer: 1}
  expect:
    tandem: {throughput: 1.4429, within: 0.0122}
    exact:
      throughput: 1.442889
      mean_parts: [1.35925, 0.94152, 0.91984, 1.17901, 1.18872]
      within: 1.0e-05
- name: example-9
  model:
    blocking: after-service
    stations:
    - {name: S1, rate: 2, buffer: 1, arrival_rate: 2}
    - {name: S2, rate: 2, buffer: 1}
    - {name: S3, rate: 2, buffer: 1}
    - {name: S4, rate: 2, buffer: 1}
    - {name: S5, rate: 2, buffer: 1}
  expect:
    tandem: {throughput: 1.1329, within: 0.0261}
    exact:
      throughput: 1.132897
      mean_parts: [1.21703, 1.26028, 1.18314, 1.06325, 0.84951]
      within: 1.0e-05
