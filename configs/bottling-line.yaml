# An INVENTED bottling line: no plant stands behind these numbers.
#
# The filler sets the pace at 36,000 bottles an hour, and the machines run faster the farther they
# stand from it. Stops last from 200 to 3,000 cycles, so the conveyors hold thousands of bottles.
# They come in sections of 50, and a place costs more where bottles are full.
name: Bottling line (invented)
time_unit: s
stations:
  - {name: Depalletizer, cycle_time: 0.075, mtbf: 25 min, mttr: 2 min}
  - {name: Washer, cycle_time: 0.088, mtbf: 90 min, mttr: 5 min,
     buffer: 2000, max_buffer: 8000, buffer_step: 50, buffer_cost: 12}
  - {name: Inspector, cycle_time: 0.09, mtbf: 10 min, mttr: 20 s,
     buffer: 1000, max_buffer: 8000, buffer_step: 50, buffer_cost: 12,
     next: {Filler: 98.5%, scrap: 1.5%}}
  - {name: Filler, cycle_time: 0.1, mtbf: 40 min, mttr: 90 s,
     buffer: 500, max_buffer: 8000, buffer_step: 50, buffer_cost: 12}
  - {name: Labeller, cycle_time: 0.087, mtbf: 12 min, mttr: 45 s,
     buffer: 1500, max_buffer: 8000, buffer_step: 50, buffer_cost: 15}
  - {name: Packer, cycle_time: 0.08, mtbf: 15 min, mttr: 75 s,
     buffer: 1000, max_buffer: 8000, buffer_step: 50, buffer_cost: 15}
  - {name: Palletizer, cycle_time: 0.074, mtbf: 45 min, mttr: 4 min,
     buffer: 1000, max_buffer: 8000, buffer_step: 50, buffer_cost: 15}
goal: {target: 33000/h}
