// The gallery's requests. A `target` is the question first offered under "How many servers?".

export const STARTER = {
  model: {
    kind: "queue", time_unit: "min", arrivals: { rate: "30/h" }, service: { mean: 5 }, servers: 3,
  },
  percentiles: [95],
  thresholds: [10],
};

export const EXAMPLES = [
  {
    title: "Call centre",
    story: "200 calls an hour, 11 agents, and callers who hang up. Is that enough agents?",
    sketch: "pool",
    request: {
      model: {
        kind: "queue", time_unit: "s", arrivals: { rate: "200/h" }, service: { mean: "3 min" },
        servers: 11, patience: { mean: "4 min" },
      },
      percentiles: [95],
      thresholds: [20],
    },
  },
  {
    title: "Three-tier web service",
    story: "200 requests a second through web, app and database. Which tier holds it back?",
    sketch: "tiers",
    target: { measure: "mean_response_time", time: 65 },
    request: {
      model: {
        kind: "network", time_unit: "ms",
        stations: [
          {
            name: "web", arrivals: { rate: "200/s" }, service: { mean: 10 }, servers: 4,
            routing: { app: 0.8 },
          },
          { name: "app", service: { mean: 40 }, servers: 10, routing: { database: 0.6 } },
          { name: "database", service: { mean: 15 }, servers: 2, routing: { app: 0.25 } },
        ],
      },
      percentiles: [99],
    },
  },
  {
    title: "Production line",
    story: "Cut, weld and paint, with little room between them. A full buffer stops the line.",
    sketch: "line",
    target: { measure: "mean_response_time", time: 12 },
    request: {
      model: {
        kind: "network", time_unit: "min", blocking: "after_service",
        stations: [
          { name: "cut", arrivals: { rate: "22/h" }, service: { mean: 1.5 }, capacity: 6 },
          { name: "weld", service: { mean: 4 }, servers: 2, capacity: 4 },
          { name: "paint", service: { mean: 1.8 }, capacity: 3 },
        ],
      },
    },
  },
  {
    title: "Cold-starting function",
    story: "It shuts down when idle, and takes 400 ms to start. What do callers feel?",
    sketch: "cold",
    request: {
      model: {
        kind: "queue", time_unit: "ms", arrivals: { rate: "6/s" },
        service: { type: "lognormal", mean: 80, std: 40 },
        vacation: { policy: "setup", duration: { type: "deterministic", mean: 400 } },
      },
      percentiles: [99],
      thresholds: [500],
    },
  },
  {
    title: "Users who click and think",
    story: "A fixed crowd of 200 uses an application. How many can it take before it slows?",
    sketch: "loop",
    target: { measure: "mean_response_time", time: "200 ms" },
    request: {
      model: {
        kind: "network", time_unit: "s", population: 200, think_time: 5,
        stations: [
          { name: "web", service: { mean: "15 ms" }, visits: 1 },
          { name: "database", service: { mean: "8 ms" }, visits: 4 },
        ],
      },
    },
  },
  {
    title: "Replay at a desk",
    story: "Twelve customers with known times, played through two clerks, minute by minute.",
    sketch: "steps",
    request: {
      time_unit: "min",
      arrival_times: [0, 1, 1.5, 4, 4.5, 5, 5.5, 9, 13, 13.5, 14, 17],
      stations: [
        { name: "desk", servers: 2, service_times: [3, 2.5, 2, 4, 3, 1, 2.5, 1, 3, 2, 2, 1.5] },
      ],
      paths: true,
    },
  },
];
