# An INVENTED line, as far as it is known without its log: cycle times, buffers and prices.
# Its stops are in pump-stops.csv, which is invented too: two simulated weeks, with duplicates,
# missing ends and unmarked lunch breaks added. To put the two together:
#
#   bufopt fit pump-stops.csv --model pump-line.yaml --out pump.yaml
name: Pump line (invented)
time_unit: s
currency: €
stations:
  - {name: Lathe, cycle_time: 55}
  - {name: Mill, cycle_time: 58, buffer: 3, buffer_cost: 400}
  - {name: Washer, cycle_time: 56, buffer: 3, buffer_cost: 400}
  - {name: Test, cycle_time: 52, buffer: 3, buffer_cost: 250}
