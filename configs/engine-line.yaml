# An INVENTED engine line: no plant stands behind these numbers or prices.
#
# Blocks are machined, then ride on pallets through assembly, where the crankshaft, piston and head
# lines join them. The stations are nearly balanced, and stops last for many cycles, so buffers
# matter. Some machines and upgrades are on offer too, and compete with them for the money.
name: Engine line (invented)
time_unit: s
currency: €
shift: "Mon-Fri 06:00-22:00"
goal: {spend: 150000, margin: 40, demand: 380/shift}

x-roller: &roller {transit_time: 20, transit_per_place: 5, max_buffer: 40, buffer_cost: 1800}
x-track: &track {transit_time: 12, transit_per_place: 4, max_buffer: 20, buffer_cost: 2600}
x-rack: &rack {max_buffer: 60, buffer_cost: 700}

stations:
  # Cylinder blocks
  - {name: Block load, cycle_time: 50, mtbf: 5 h, mttr: 5 min}
  - name: Face mill
    <<: *roller
    cycle_time: 55
    mtbf: 3 h
    mttr: 11 min
    stops: [{name: Tool change, every_parts: 240, mttr: 6 min, mttr_cv: 0}]
    buffer: 3
  - name: Bore
    <<: *roller
    cycle_time: 168
    machines: 3
    mtbf: 4 h
    mttr: 14 min
    stops: [{name: Tool change, every_parts: 120, mttr: 9 min, mttr_cv: 0}]
    buffer: 3
    max_machines: 4
    machine_cost: 240000
  - name: Drill
    <<: *roller
    cycle_time: 54
    mtbf: 2.5 h
    mttr: 12 min
    mttr_cv: 1.5
    mttr_distribution: lognormal
    stops: [{name: Chip jam, mtbf: 25 min, mttr: 50}]
    buffer: 3
    upgrades:
      - {name: Chip conveyor, cost: 14000, stops: []}
      - {name: Breakage sensor, cost: 22000, mttr: 6 min}
  - name: Hone
    <<: *roller
    cycle_time: 112
    machines: 2
    mtbf: 5 h
    mttr: 15 min
    stops: [{name: Dress stones, every_parts: 150, mttr: 8 min, mttr_cv: 0}]
    buffer: 3
    max_machines: 3
    machine_cost: 130000
  - {name: Block wash, <<: *roller, cycle_time: 205, batch: 4, mtbf: 6 h, mttr: 9 min,
     buffer: 4, min_buffer: 4}
  - {name: Leak test, <<: *roller, cycle_time: 50, mtbf: 8 h, mttr: 6 min, buffer: 4,
     next: {Pallet load: 99%, scrap: 1%}}
  - {name: Pallet load, <<: *roller, cycle_time: 48, mtbf: 6 h, mttr: 4 min, buffer: 4}

  # Crankshafts
  - name: Crank turn
    cycle_time: 54
    mtbf: 4 h
    mttr: 10 min
    stops: [{name: Tool change, every_parts: 300, mttr: 5 min, mttr_cv: 0}]
  - name: Crank grind
    <<: *rack
    cycle_time: 57
    mtbf: 3 h
    mttr: 13 min
    buffer: 4
    upgrades:
      - {name: CBN wheels, cost: 35000, cycle_time: 52}
      - {name: New spindle, cost: 60000, cycle_time: 49}
  - {name: Balance, <<: *rack, cycle_time: 50, mtbf: 7 h, mttr: 8 min, buffer: 3}
  - {name: Fit crank, cycle_time: 54, mtbf: 4 h, mttr: 5 min, assembles: [Pallet load, Balance],
     buffer: {Pallet load: 2, Balance: 5}, transit_time: {Pallet load: 15},
     max_buffer: {Pallet load: 20, Balance: 60}, buffer_cost: {Pallet load: 2600, Balance: 700}}

  # Pistons, four to an engine
  - {name: Piston pin, cycle_time: 12.5, mtbf: 90 min, mttr: 4 min}
  - {name: Piston rings, cycle_time: 13, mtbf: 40 min, mttr: 2 min,
     buffer: 8, max_buffer: 120, buffer_step: 4, buffer_cost: 90}
  - {name: Fit pistons, cycle_time: triangular(46, 52, 67), assembles: {Fit crank: 1, Piston rings: 4},
     buffer: {Fit crank: 2, Piston rings: 12}, transit_time: {Fit crank: 15},
     max_buffer: {Fit crank: 20, Piston rings: 120}, buffer_step: {Piston rings: 4},
     buffer_cost: {Fit crank: 2600, Piston rings: 90}}

  # Cylinder heads
  - name: Head mill
    cycle_time: 110
    machines: 2
    mtbf: 3 h
    mttr: 12 min
    stops: [{name: Tool change, every_parts: 180, mttr: 7 min, mttr_cv: 0}]
  - {name: Valve seats, <<: *rack, cycle_time: 55, mtbf: 2 h, mttr: 8 min, buffer: 4}
  - {name: Head wash, <<: *rack, cycle_time: 49, mtbf: 8 h, mttr: 10 min, buffer: 3}
  - {name: Fit valves, <<: *rack, cycle_time: 54, mtbf: 1 h, mttr: 3 min, buffer: 3}
  - {name: Fit head, cycle_time: 55, mtbf: 3 h, mttr: 6 min, assembles: [Fit pistons, Fit valves],
     buffer: {Fit pistons: 2, Fit valves: 5}, transit_time: {Fit pistons: 15},
     max_buffer: {Fit pistons: 20, Fit valves: 60},
     buffer_cost: {Fit pistons: 2600, Fit valves: 700}}

  # Final assembly and test
  - {name: Timing, <<: *track, cycle_time: triangular(45, 52, 65), buffer: 2}
  - {name: Seal, <<: *track, cycle_time: 53, mtbf: 2 h, mttr: 7 min, buffer: 2}
  - name: Cold test
    <<: *track
    cycle_time: 104
    machines: 2
    mtbf: 6 h
    mttr: 10 min
    buffer: 2
    next: {Unload: 96%, Repair: 4%}
    max_machines: 3
    machine_cost: 85000
  - {name: Repair, cycle_time: 12 min, cv: 0.8, buffer: 1, max_buffer: 10, buffer_cost: 2600}
  - {name: Unload, <<: *track, cycle_time: 46, mtbf: 8 h, mttr: 4 min, buffer: 2}

carriers:
  - {name: Pallets, from: Pallet load, to: Unload, count: 18, return_time: 2 min,
     min_count: 10, max_count: 60, cost: 1500}
