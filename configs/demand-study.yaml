# A capacity study: what does the starter line need at three levels of demand, and what would
# faster repairs save? The numbers are made up, like those of the model. Run it with
#
#   bufopt study FILE --out results/demand
name: Demand and repairs
models: [starter.yaml]             # relative to this file

vary:                              # every combination, for every model
  goal.target: [56/h, 58/h, 60/h]
  "*.mtbf": {scale: [1]}           # failures stay as frequent where the model gives an availability
  "*.mttr": {scale: [0.5, 1]}      # every repair in half the time, or as today
