# A help desk: 120 calls an hour, of 4 minutes each, for 10 agents.
kind: queue
time_unit: min
arrivals: {rate: 120/h}
service: {mean: 4}
servers: 10
