# Four customers at two servers, for `sojourn replay`.
arrival_times: [0, 1, 1.5, 4]
stations:
  - name: desk
    servers: 2
    service_times: [3, 2.5, 1, 1]
