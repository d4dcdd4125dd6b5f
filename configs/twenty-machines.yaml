# Twenty equal machines, from Gershwin's buffer optimization example (MIT): a cycle time of 1 min,
# an MTBF of 200 min, an MTTR of 10.5 min and a target of 0.88 parts a minute.
#
# He gives 430 places, in a model whose conventions he does not state. In ours, 23 places everywhere
# simulate to about 0.864, so the target needs more.
name: Twenty equal machines
time_unit: min
stations:
  - {name: M1, cycle_time: 1, mtbf: 200, mttr: 10.5}
  - {name: M2, cycle_time: 1, mtbf: 200, mttr: 10.5, buffer: 23}
  - {name: M3, cycle_time: 1, mtbf: 200, mttr: 10.5, buffer: 23}
  - {name: M4, cycle_time: 1, mtbf: 200, mttr: 10.5, buffer: 23}
  - {name: M5, cycle_time: 1, mtbf: 200, mttr: 10.5, buffer: 23}
  - {name: M6, cycle_time: 1, mtbf: 200, mttr: 10.5, buffer: 23}
  - {name: M7, cycle_time: 1, mtbf: 200, mttr: 10.5, buffer: 23}
  - {name: M8, cycle_time: 1, mtbf: 200, mttr: 10.5, buffer: 23}
  - {name: M9, cycle_time: 1, mtbf: 200, mttr: 10.5, buffer: 23}
  - {name: M10, cycle_time: 1, mtbf: 200, mttr: 10.5, buffer: 23}
  - {name: M11, cycle_time: 1, mtbf: 200, mttr: 10.5, buffer: 23}
  - {name: M12, cycle_time: 1, mtbf: 200, mttr: 10.5, buffer: 23}
  - {name: M13, cycle_time: 1, mtbf: 200, mttr: 10.5, buffer: 23}
  - {name: M14, cycle_time: 1, mtbf: 200, mttr: 10.5, buffer: 23}
  - {name: M15, cycle_time: 1, mtbf: 200, mttr: 10.5, buffer: 23}
  - {name: M16, cycle_time: 1, mtbf: 200, mttr: 10.5, buffer: 23}
  - {name: M17, cycle_time: 1, mtbf: 200, mttr: 10.5, buffer: 23}
  - {name: M18, cycle_time: 1, mtbf: 200, mttr: 10.5, buffer: 23}
  - {name: M19, cycle_time: 1, mtbf: 200, mttr: 10.5, buffer: 23}
  - {name: M20, cycle_time: 1, mtbf: 200, mttr: 10.5, buffer: 23}
goal: {target: 0.88}
