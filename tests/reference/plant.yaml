# From no paper: these fix the meaning of each feature of a plant. First, closed forms.
- name: two working modes
  source: "closed form: 1 / (1 + 10/100 + 1/20)"
  model:
    stations:
    - name: A
      cycle_time: 1
      mtbf: 100
      mttr: 10
      mttr_cv: 2
      stops:
      - {mtbf: 20, mttr: 1, mtbf_distribution: weibull, mtbf_cv: 0.5}
  expect:
    simulation: {throughput: 0.869565}
- name: two elapsed modes
  source: "closed form: 0.9 × 0.95"
  model:
    stations:
    - name: A
      cycle_time: 1
      mtbf: 90
      mttr: 10
      failure_clock: elapsed
      stops:
      - {mtbf: 19, mttr: 1, failure_clock: elapsed}
  expect:
    simulation: {throughput: 0.855}
- name: tool change
  source: "closed form: 50 parts in 50 + 10"
  model:
    stations:
    - name: A
      cycle_time: 1
      stops:
      - {every_parts: 50, mttr: 10, mttr_cv: 0}
  expect:
    simulation: {throughput: 0.833333}
- name: shift
  source: "closed form: 4/5 for two equal machines with two places, in 40 of 168 hours"
  model:
    stations:
    - {name: A, rate: 1}
    - {name: B, rate: 1, buffer: 2}
    shift: Mon-Fri 06:00-14:00
    time_unit: min
  expect:
    simulation: {throughput: 0.190476}
- name: short conveyor
  source: "closed form: 3 places, each taken for 10"
  model:
    stations:
    - {name: A, cycle_time: 1}
    - {name: B, cycle_time: 1, buffer: 3, transit_time: 10}
  expect:
    simulation: {throughput: 0.3}
- name: carriers
  source: "closed form: 2 carriers, each away for 1 + 2 + 1 + 6"
  model:
    stations:
    - {name: A, cycle_time: 1}
    - {name: B, cycle_time: 2, buffer: 5}
    - {name: C, cycle_time: 1, buffer: 5}
    carriers:
    - {name: Pallets, from: A, to: C, count: 2, return_time: 6}
  expect:
    simulation: {throughput: 0.2}
- name: four to a kit
  source: "closed form: B needs 4 for a kit"
  model:
    stations:
    - {name: A, cycle_time: 1}
    - {name: B, cycle_time: 1}
    - name: C
      cycle_time: 2
      assembles: {A: 1, B: 4}
      buffer: 4
  expect:
    simulation: {throughput: 0.25}
- name: oven with no room
  source: "closed form: 5 parts in 10 + 4, since only one is made meanwhile"
  model:
    stations:
    - {name: A, cycle_time: 1}
    - {name: B, cycle_time: 10, batch: 5}
  expect:
    simulation: {throughput: 0.357143}
- name: oven with room
  source: "closed form: 5 parts in 10"
  model:
    stations:
    - {name: A, cycle_time: 1}
    - {name: B, cycle_time: 10, batch: 5, buffer: 5}
  expect:
    simulation: {throughput: 0.5}
- name: set-ups
  source: "closed form: 50 parts in 30 + 40 + 2 × 15"
  model:
    stations:
    - name: A
      cycle_time: {x: 1, y: 2}
      setup_time: 15
    products: {x: 30, y: 20}
  expect:
    simulation: {throughput: 0.5}
- name: unequal machines
  source: "closed form: 1 + 0.5"
  model:
    stations:
    - {name: A, cycle_time: 0.1}
    - name: B
      rate: 1
      buffer: 2
      machines:
      - {}
      - {rate: 0.5}
  expect:
    simulation: {throughput: 1.5}
- name: round robin
  source: "closed form: 2 parts in each cycle of C"
  model:
    stations:
    - name: A
      cycle_time: 0.1
      next: [B, C]
      dispatch: round-robin
    - {name: B, cycle_time: 1, buffer: 2, next: exit}
    - {name: C, cycle_time: 3, buffer: 2}
  expect:
    simulation: {throughput: 0.666667}
- name: least full
  source: "closed form: 1 + 1/3"
  model:
    stations:
    - name: A
      cycle_time: 0.1
      next: [B, C]
    - {name: B, cycle_time: 1, buffer: 2, next: exit}
    - {name: C, cycle_time: 3, buffer: 2}
  expect:
    simulation: {throughput: 1.33333}
- name: split and join
  source: "closed form: C's pace"
  model:
    stations:
    - name: A
      cycle_time: 1
      disassembles: [B, C]
    - {name: B, cycle_time: 2, buffer: 2}
    - {name: C, cycle_time: 3, buffer: 2}
    - name: D
      cycle_time: 1
      assembles: [B, C]
      buffer: 2
  expect:
    simulation: {throughput: 0.333333}

# Lines of eight stations with one feature each. The values and their standard errors come from long
# runs of a separate simulator, which shares no code with this project.
- name: rework
  source: a separate simulator
  model:
    name: rework-8
    time_unit: s
    stations:
    - {name: S1, cycle_time: 58.3, mttr: 585, availability: 0.925}
    - {name: S2, cycle_time: 50.4, mttr: 879, availability: 0.951, buffer: 12}
    - {name: S3, cycle_time: 57.9, mttr: 830, availability: 0.958, buffer: 13}
    - {name: S4, cycle_time: 51.9, mttr: 886, availability: 0.924, buffer: 2}
    - {name: S5, cycle_time: 56.3, mttr: 573, availability: 0.951, buffer: 9}
    - name: S6
      cycle_time: 55.4
      mttr: 897
      availability: 0.943
      next: {S7: 0.9, Fix: 0.08, scrap: 0.02}
      buffer: 2
    - {name: S7, cycle_time: 57.7, mttr: 505, availability: 0.985, next: exit, buffer: 5}
    - {name: Fix, cycle_time: 478.3, mttr: 427, availability: 0.927, next: S7, buffer: 7}
  expect:
    simulation: {throughput: 0.0138689, standard_error: 9.0e-06, wip: 29.11}
- name: branches
  source: a separate simulator
  model:
    name: branches-8
    time_unit: s
    stations:
    - {name: S1, cycle_time: 59.4, mttr: 400, availability: 0.967}
    - name: S2
      cycle_time: 55.9
      mttr: 350
      availability: 0.978
      next: {L1: 0.5, R1: 0.5}
      buffer: 5
    - {name: L1, cycle_time: 111.5, mttr: 404, availability: 0.983, buffer: 15}
    - {name: L2, cycle_time: 99.3, mttr: 748, availability: 0.958, next: T1, buffer: 11}
    - {name: R1, cycle_time: 104.0, mttr: 144, availability: 0.976, buffer: 6}
    - {name: R2, cycle_time: 105.9, mttr: 424, availability: 0.93, next: T1, buffer: 3}
    - {name: T1, cycle_time: 56.5, mttr: 391, availability: 0.943, buffer: 12}
    - {name: T2, cycle_time: 53.7, mttr: 163, availability: 0.921, buffer: 6}
  expect:
    simulation: {throughput: 0.0154352, standard_error: 5.2e-06, wip: 26.75}
- name: dispatch
  source: a separate simulator
  model:
    name: dispatch-8
    time_unit: s
    stations:
    - {name: S1, cycle_time: 51.6, mttr: 577, availability: 0.97}
    - name: S2
      cycle_time: 53.0
      mttr: 654
      availability: 0.939
      next: [L1, R1]
      buffer: 7
    - {name: L1, cycle_time: 111.9, mttr: 561, availability: 0.984, buffer: 3}
    - {name: L2, cycle_time: 99.6, mttr: 205, availability: 0.929, next: T1, buffer: 9}
    - {name: R1, cycle_time: 109.8, mttr: 541, availability: 0.979, buffer: 9}
    - {name: R2, cycle_time: 113.9, mttr: 839, availability: 0.914, next: T1, buffer: 4}
    - {name: T1, cycle_time: 55.9, mttr: 686, availability: 0.978, buffer: 13}
    - {name: T2, cycle_time: 51.5, mttr: 598, availability: 0.905, buffer: 5}
  expect:
    simulation: {throughput: 0.0156571, standard_error: 6.4e-06, wip: 37.11}
- name: assembly
  source: a separate simulator
  model:
    name: assembly-8
    time_unit: s
    stations:
    - {name: A1, cycle_time: 53.1, mttr: 295, availability: 0.915}
    - {name: A2, cycle_time: 58.6, mttr: 789, availability: 0.909, buffer: 9}
    - {name: B1, cycle_time: 52.9, mttr: 636, availability: 0.96}
    - {name: B2, cycle_time: 54.4, mttr: 495, availability: 0.963, buffer: 5}
    - {name: C1, cycle_time: 27.2, mttr: 869, availability: 0.926}
    - {name: C2, cycle_time: 25.6, mttr: 318, availability: 0.905, buffer: 2}
    - name: T1
      cycle_time: 59.2
      mttr: 626
      availability: 0.917
      assembles: [A2, B2]
      buffer: {A2: 4, B2: 11}
    - name: T2
      cycle_time: 50.4
      mttr: 781
      availability: 0.932
      assembles: {T1: 1, C2: 2}
      buffer: {T1: 3, C2: 18}
  expect:
    simulation: {throughput: 0.0129567, standard_error: 9.1e-06, wip: 49.47}
- name: carriers
  source: a separate simulator
  model:
    name: carriers-8
    time_unit: s
    stations:
    - {name: S1, cycle_time: 58.4, mttr: 660, availability: 0.918}
    - {name: S2, cycle_time: 51.3, mttr: 413, availability: 0.964, buffer: 11}
    - {name: S3, cycle_time: 57.4, mttr: 442, availability: 0.955, buffer: 13}
    - {name: S4, cycle_time: 58.2, mttr: 172, availability: 0.946, buffer: 6}
    - {name: S5, cycle_time: 57.6, mttr: 764, availability: 0.919, buffer: 11}
    - {name: S6, cycle_time: 54.8, mttr: 406, availability: 0.923, buffer: 4}
    - {name: S7, cycle_time: 58.0, mttr: 557, availability: 0.948, buffer: 4}
    - {name: S8, cycle_time: 52.7, mttr: 664, availability: 0.905, buffer: 3}
    carriers:
    - {name: Pallets, from: S2, to: S7, count: 24, return_time: 300}
  expect:
    simulation: {throughput: 0.0132707, standard_error: 8.2e-06, wip: 28.1}
- name: conveyors
  source: a separate simulator
  model:
    name: conveyors-8
    time_unit: s
    stations:
    - {name: S1, cycle_time: 56.4, mttr: 893, availability: 0.908}
    - {name: S2, cycle_time: 55.1, mttr: 429, availability: 0.918, transit_time: 45, transit_per_place: 8, min_buffer: 1, buffer: 5}
    - {name: S3, cycle_time: 58.8, mttr: 542, availability: 0.952, transit_time: 35, transit_per_place: 8, min_buffer: 1, buffer: 10}
    - {name: S4, cycle_time: 52.9, mttr: 554, availability: 0.962, transit_time: 71, transit_per_place: 8, min_buffer: 1, buffer: 15}
    - {name: S5, cycle_time: 52.0, mttr: 327, availability: 0.928, transit_time: 46, transit_per_place: 8, min_buffer: 1, buffer: 15}
    - {name: S6, cycle_time: 55.1, mttr: 476, availability: 0.942, transit_time: 46, transit_per_place: 8, min_buffer: 1, buffer: 11}
    - {name: S7, cycle_time: 56.0, mttr: 734, availability: 0.962, transit_time: 65, transit_per_place: 8, min_buffer: 1, buffer: 2}
    - {name: S8, cycle_time: 56.1, mttr: 746, availability: 0.932, transit_time: 44, transit_per_place: 8, min_buffer: 1, buffer: 10}
  expect:
    simulation: {throughput: 0.0140667, standard_error: 9.9e-06, wip: 42.63}
- name: stops
  source: a separate simulator
  model:
    name: stops-8
    time_unit: s
    stations:
    - name: S1
      cycle_time: 59.8
      mttr: 152
      availability: 0.91
      mttr_cv: 0.5
      mttr_distribution: lognormal
      stops:
      - {mtbf: 909, mttr: 48}
    - name: S2
      cycle_time: 54.6
      mttr: 872
      availability: 0.912
      mttr_cv: 0.7
      mttr_distribution: lognormal
      stops:
      - {mtbf: 1721, mttr: 59}
      - {every_parts: 189, mttr: 597, mttr_cv: 0}
      buffer: 9
    - name: S3
      cycle_time: 53.3
      mttr: 270
      availability: 0.927
      mttr_cv: 2.0
      mttr_distribution: lognormal
      stops:
      - {mtbf: 1423, mttr: 56}
      - {every_parts: 197, mttr: 406, mttr_cv: 0}
      buffer: 15
    - name: S4
      cycle_time: 50.6
      mttr: 616
      availability: 0.906
      mttr_cv: 1.8
      mttr_distribution: lognormal
      stops:
      - {mtbf: 1226, mttr: 55}
      - {every_parts: 136, mttr: 520, mttr_cv: 0}
      failure_clock: elapsed
      buffer: 7
    - name: S5
      cycle_time: 59.8
      mttr: 238
      availability: 0.925
      mttr_cv: 1.1
      mttr_distribution: lognormal
      stops:
      - {mtbf: 1893, mttr: 46}
      - {every_parts: 311, mttr: 545, mttr_cv: 0}
      buffer: 1
    - name: S6
      cycle_time: 50.5
      mttr: 676
      availability: 0.934
      mttr_cv: 0.6
      mttr_distribution: lognormal
      stops:
      - {mtbf: 2931, mttr: 35}
      buffer: 4
    - name: S7
      cycle_time: 55.2
      mttr: 659
      availability: 0.904
      mttr_cv: 1.6
      mttr_distribution: lognormal
      stops:
      - {mtbf: 1360, mttr: 51}
      - {every_parts: 399, mttr: 590, mttr_cv: 0}
      failure_clock: elapsed
      buffer: 2
    - name: S8
      cycle_time: 52.6
      mttr: 447
      availability: 0.908
      mttr_cv: 1.3
      mttr_distribution: lognormal
      stops:
      - {mtbf: 2855, mttr: 52}
      buffer: 12
  expect:
    simulation: {throughput: 0.0111828, standard_error: 8.0e-06, wip: 34.4}
- name: batches
  source: a separate simulator
  model:
    name: batches-8
    time_unit: s
    stations:
    - {name: S1, cycle_time: 56.5, mttr: 493, availability: 0.943}
    - {name: S2, cycle_time: 57.3, mttr: 503, availability: 0.907, buffer: 2}
    - {name: S3, cycle_time: 54.2, mttr: 892, availability: 0.914, buffer: 10}
    - {name: S4, cycle_time: 58.2, mttr: 299, availability: 0.919, buffer: 14}
    - {name: Oven, cycle_time: 343.3, mttr: 812, availability: 0.975, batch: 6, buffer: 48}
    - {name: S6, cycle_time: 59.8, mttr: 338, availability: 0.927, buffer: 13}
    - {name: S7, cycle_time: 51.0, mttr: 838, availability: 0.925, buffer: 8}
    - {name: S8, cycle_time: 59.3, mttr: 529, availability: 0.921, buffer: 5}
  expect:
    simulation: {throughput: 0.013798, standard_error: 7.9e-06, wip: 63.8}
- name: unequal
  source: a separate simulator
  model:
    name: unequal-8
    time_unit: s
    stations:
    - {name: S1, cycle_time: 58.6, mttr: 613, availability: 0.91}
    - name: S2
      cycle_time: 133.8
      mttr: 307
      availability: 0.906
      machines:
      - {}
      - {}
      - {cycle_time: 267.6, availability: 0.85}
      buffer: 1
    - {name: S3, cycle_time: 54.8, mttr: 817, availability: 0.938, buffer: 13}
    - {name: S4, cycle_time: 56.2, mttr: 536, availability: 0.947, buffer: 15}
    - name: S5
      cycle_time: 135.2
      mttr: 215
      availability: 0.985
      machines:
      - {}
      - {}
      - {cycle_time: 270.4, availability: 0.85}
      buffer: 10
    - {name: S6, cycle_time: 51.9, mttr: 389, availability: 0.919, buffer: 3}
    - {name: S7, cycle_time: 57.1, mttr: 783, availability: 0.906, buffer: 2}
    - name: S8
      cycle_time: 140.0
      mttr: 201
      availability: 0.977
      machines:
      - {}
      - {}
      - {cycle_time: 280.0, availability: 0.85}
      buffer: 1
  expect:
    simulation: {throughput: 0.0136982, standard_error: 7.8e-06, wip: 34.36}
- name: products
  source: a separate simulator
  model:
    name: products-8
    time_unit: s
    stations:
    - name: S1
      cycle_time: {Left: 55.4, Right: 61.5}
      mttr: 776
      availability: 0.964
      setup_time: 28
    - name: S2
      cycle_time: {Left: 53.3, Right: 47.9}
      mttr: 587
      availability: 0.917
      setup_time: 359
      buffer: 9
    - name: S3
      cycle_time: {Left: 51.5, Right: 53.6}
      mttr: 513
      availability: 0.946
      setup_time: 318
      buffer: 9
    - name: S4
      cycle_time: {Left: 60.0, Right: 54.7}
      mttr: 887
      availability: 0.944
      setup_time: 75
      buffer: 5
    - name: S5
      cycle_time: {Left: 56.7, Right: 55.3}
      mttr: 282
      availability: 0.965
      setup_time: 159
      buffer: 13
    - name: S6
      cycle_time: {Left: 58.0, Right: 51.8}
      mttr: 868
      availability: 0.911
      setup_time: 202
      buffer: 7
    - name: S7
      cycle_time: {Left: 54.5, Right: 45.1}
      mttr: 621
      availability: 0.946
      setup_time: 386
      buffer: 12
    - name: S8
      cycle_time: {Left: 51.1, Right: 46.3}
      mttr: 631
      availability: 0.965
      setup_time: 8
      buffer: 4
    products: {Left: 80, Right: 40}
  expect:
    simulation: {throughput: 0.0132324, standard_error: 8.4e-06, wip: 37.61}
- name: shifts
  source: a separate simulator
  model:
    name: shifts-8
    time_unit: s
    stations:
    - {name: S1, cycle_time: 39.1, mttr: 520, availability: 0.961, shift: '06:00-14:00, 14:30-22:30'}
    - {name: S2, cycle_time: 36.3, mttr: 307, availability: 0.974, shift: '06:00-14:00, 14:30-22:30', buffer: 9}
    - {name: S3, cycle_time: 33.5, mttr: 668, availability: 0.908, shift: '06:00-14:00, 14:30-22:30', buffer: 14}
    - {name: S4, cycle_time: 35.9, mttr: 529, availability: 0.923, shift: '06:00-14:00, 14:30-22:30', buffer: 10}
    - {name: T1, cycle_time: 50.6, mttr: 617, availability: 0.942, buffer: 8}
    - {name: T2, cycle_time: 56.4, mttr: 462, availability: 0.961, buffer: 4}
    - {name: T3, cycle_time: 57.0, mttr: 420, availability: 0.971, buffer: 11}
    - {name: T4, cycle_time: 58.4, mttr: 485, availability: 0.97, buffer: 11}
  expect:
    simulation: {throughput: 0.0107275, standard_error: 4.0e-06, wip: 49.24}
