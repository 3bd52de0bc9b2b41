# The help desk with one agent fewer, and calls that are half a minute shorter.
kind: queue
time_unit: min
arrivals: {rate: 120/h}
service: {mean: 3.5}
servers: 9
