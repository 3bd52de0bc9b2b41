# Calls in each half hour of a morning. 80% are to be answered within 20 seconds.
time_unit: s
interval: 30 min
volumes: [100, 260, 420, 310]
service: {mean: 3 min}
target: {service_level: 0.8, within: 20}
shrinkage: 0.3
