"""Models of one station, for each method that takes them."""

from typing import Any

from benchmarks.costs.probe import Document, Sample

FEW, BOTH = (2,), (2, 40)


def timed(kind: str, mean: float = 1, **shape: Any) -> Document:
    return {"type": kind, "mean": mean, **shape}


def empirical(count: int) -> Document:
    return {"type": "empirical", "values": [2 * (at + 0.5) / count for at in range(count)]}


def erlang(phases: int, mean: float = 1) -> Document:
    return timed("erlang", mean, phases=phases)


EXPONENTIAL, CONSTANT = timed("exponential"), timed("deterministic")
GAMMA, LOGNORMAL = timed("gamma", scv=0.7), timed("lognormal", scv=2)
BURSTY = timed("hyperexponential", scv=3)
UNIFORM = {"type": "uniform", "min": 0.5, "max": 1.5}
BATCH = {"size": timed("geometric", 2)}


def queue(rate: float = 0.8, service: Document = EXPONENTIAL, **fields: Any) -> Document:
    return {"kind": "queue", "arrivals": {"rate": rate}, "service": service, **fields}


def pool(servers: int, service: Document = EXPONENTIAL, **fields: Any) -> Document:
    """Loaded so that a fair share of customers wait, however many the servers."""
    return queue(servers - 0.4 * servers**0.5, service, servers=servers, **fields)


def renewal(servers: int, service: Document = EXPONENTIAL, **fields: Any) -> Document:
    model = pool(servers, service, **fields)
    return model | {"arrivals": erlang(2, 1 / model["arrivals"]["rate"])}


def classes(count: int, load: float = 0.8, *, alike: bool = True, **fields: Any) -> Document:
    service = fields.pop("service", EXPONENTIAL)
    listed = [
        {"name": f"c{at}", "service": service if alike else service | {"mean": 0.5 + at / count}}
        for at in range(count)
    ]
    return {"kind": "queue", "arrivals": {"rate": load / count}, "classes": listed, **fields}


def day(intervals: int, service: Document = EXPONENTIAL, **fields: Any) -> Document:
    rates = [5 + 4 * at / intervals for at in range(intervals)]
    plan = {"starts": list(range(0, 10 * intervals, 10)), "rates": rates, "period": 10 * intervals}
    return queue(service=service, servers=10, **fields) | {"arrivals": {"type": "schedule", **plan}}


def _services(rate: float = 0.8, **fields: Any) -> list[Sample]:
    """One model under service times whose transforms differ most in cost."""
    others = (LOGNORMAL, CONSTANT, UNIFORM, BURSTY)
    return [
        Sample(queue(rate, GAMMA, **fields), BOTH),
        *(Sample(queue(rate, service, **fields), (1,)) for service in others),
        Sample(queue(rate, empirical(20_000), **fields)),
    ]


def _classes(load: float = 0.8, **fields: Any) -> list[Sample]:
    return [
        Sample(classes(2, load, **fields), (1, 8)),
        Sample(classes(6, load, **fields), (1,)),
        Sample(classes(100, load, **fields)),
        Sample(classes(1000, load, **fields)),
    ]


def _slotted(service: Document, gap: float) -> Document:
    return queue(service=service, slotted="late_arrival") | {"arrivals": timed("geometric", gap)}


SAMPLES: dict[str, list[Sample]] = {
    "erlang_c": [Sample(pool(1), FEW), Sample(pool(10), (2, 400)), Sample(pool(300), FEW)],
    "erlang_b": [Sample(pool(n, capacity=n), BOTH) for n in (10, 1000)],
    "finite_buffer": [Sample(pool(n, capacity=3 * n), BOTH) for n in (5, 1000)],
    "infinite_servers": [Sample(queue(rate, servers="infinite"), BOTH) for rate in (5, 1000)],
    "finite_source": [
        *(Sample(queue(0.1, population=10 * n, servers=n), BOTH) for n in (2, 300)),
        Sample(queue(0.1, population=10**8, servers=9 * 10**6)),
    ],
    "erlang_a": [
        *(Sample(pool(n, patience={"mean": 2}), BOTH) for n in (5, 500)),
        Sample(pool(20, patience={"mean": 2}, capacity=60), BOTH),
        Sample(pool(10**6, patience={"mean": 2})),
    ],
    "state_dependent": [
        Sample(queue(3, balking="discouraged"), BOTH),
        Sample(queue(1.5, load_factors=[1, 1.5, 2], capacity=30), FEW),
        Sample(queue(1, load_factors=[0.9, 1], capacity=10**6)),
    ],
    "general_patience": [
        Sample(pool(5, patience=GAMMA), (2, 10)),
        *(
            Sample(pool(50, patience=time), FEW)
            for time in (CONSTANT, LOGNORMAL, BURSTY, timed("weibull", scv=0.5))
        ),
        Sample(pool(5, patience=UNIFORM, capacity=12), FEW),
        Sample(pool(5, patience=empirical(1000))),
    ],
    "insensitive": [
        Sample(pool(10, GAMMA, capacity=10), (2, 40)),
        Sample(queue(50, LOGNORMAL, servers="infinite"), BOTH),
        Sample(queue(0.1, GAMMA, population=100, servers=10, capacity=10), FEW),
    ],
    "pollaczek_khinchine": [*_services(), Sample(queue(0.8, GAMMA, discipline="lcfs"), FEW)],
    "mg1_batches": _services(0.4, batch=BATCH),
    "mg1_first_service": _services(first_service=erlang(2, 2)),
    "mg1_vacations": [
        *_services(vacation={"policy": "multiple", "duration": GAMMA}),
        Sample(queue(0.8, GAMMA, vacation={"policy": "threshold", "customers": 20}), FEW),
    ],
    "erlang_c_orders": [Sample(pool(5, discipline=order), BOTH) for order in ("lcfs", "random")],
    "exponential_sharing": [
        Sample(queue(rate, discipline="processor_sharing"), (2, 400)) for rate in (0.5, 0.95)
    ],
    "random_order": _services(discipline="random"),
    "preemptive_lcfs": _services(discipline="lcfs_preemptive"),
    "symmetric_queue": [
        Sample(pool(n, GAMMA, discipline="processor_sharing"), (2, 9000)) for n in (1, 50)
    ],
    "shortest_job": _services(discipline="shortest_job"),
    "shortest_remaining": _services(discipline="shortest_remaining"),
    "slotted_queue": [
        Sample(_slotted(timed("geometric", 3), 4), BOTH),
        Sample(_slotted(timed("deterministic", 20), 22), BOTH),
        Sample(_slotted(timed("geometric", 50), 55), FEW),
    ],
    "crommelin": [
        *(Sample(pool(n, CONSTANT), BOTH) for n in (3, 300)),
        Sample(pool(10_000, CONSTANT)),
    ],
    "mg1_finite_buffer": [
        *_services(capacity=20),
        *(Sample(queue(0.99, GAMMA, capacity=n)) for n in (5000, 50_000)),
        Sample(queue(0.99, LOGNORMAL, capacity=1000)),
    ],
    "general_arrivals": [
        *(Sample(renewal(n), BOTH) for n in (1, 20)),
        Sample(renewal(5, capacity=30), BOTH),
        Sample(renewal(2000)),
        Sample(queue() | {"arrivals": BURSTY | {"mean": 1.25}}),
        Sample(renewal(5, capacity=10_000)),
        Sample(pool(3) | {"arrivals": LOGNORMAL | {"mean": 0.4}}),
    ],
    "mg1_batch_buffer": [
        Sample(queue(0.45, GAMMA, capacity=n, batch=BATCH | {"acceptance": acceptance}), FEW)
        for acceptance, sizes in (("partial", (10, 2000)), ("whole", (10, 300)))
        for n in sizes
    ],
    "mg1_finite_source": [
        Sample(queue(0.9 / n, service, population=n))
        for service in (GAMMA, LOGNORMAL)
        for n in (5, 300, 20_000)
    ],
    "batch_infinite_servers": [Sample(queue(3, GAMMA, servers="infinite", batch=BATCH))],
    "matrix_geometric": [
        Sample(renewal(2, BURSTY), BOTH),
        Sample(renewal(8, erlang(3)), FEW),
        Sample(renewal(60, BURSTY)),
        Sample(renewal(9, erlang(4))),
        Sample(queue(0.4, erlang(2), batch=BATCH), FEW),
    ],
    "level_reduction": [
        Sample(renewal(2, BURSTY, capacity=10), BOTH),
        Sample(renewal(6, erlang(3), capacity=40), FEW),
        Sample(renewal(2, BURSTY, capacity=3000)),
        Sample(pool(10, erlang(2), patience={"mean": 2}), FEW),
    ],
    "general_infinite_servers": [Sample(renewal(5, GAMMA) | {"servers": "infinite"})],
    "whitt": [Sample(renewal(n, service), BOTH) for n, service in ((1, GAMMA), (50, LOGNORMAL))],
    "finite_buffer_diffusion": [
        *(Sample(renewal(n, GAMMA, capacity=3 * n), BOTH) for n in (2, 500)),
        *(Sample(renewal(3, service, capacity=9)) for service in (BURSTY, CONSTANT)),
        Sample(pool(3, LOGNORMAL, capacity=9)),
    ],
    "kingman": [Sample(renewal(n, GAMMA)) for n in (1, 100)],
    "merged_classes": _classes(service=GAMMA),
    "cobham": [
        *_classes(discipline="priority", service=GAMMA),
        Sample(classes(3, alike=False, service=GAMMA), FEW),
        Sample(classes(2, discipline="priority", service=CONSTANT), (1,)),
    ],
    "preemptive_resume": _classes(discipline="priority_resume", service=GAMMA),
    "preemptive_restart": [
        Sample(classes(2, 0.4, discipline="priority_restart", service=erlang(3)), (1,)),
        *(Sample(classes(n, 0.4, discipline="priority_restart", service=GAMMA)) for n in (20, 200)),
    ],
    "erlang_priority": _classes(4, servers=5, discipline="priority"),
    "symmetric_classes": _classes(discipline="processor_sharing", service=GAMMA, alike=False),
    "merged_rates": _classes(discipline="processor_sharing", servers=2),
    "mean_value_classes": _classes(discipline="lcfs", service=GAMMA, alike=False),
    "priority_chain": [
        Sample(classes(count, load, discipline=order, servers=servers, patience={"mean": 2}), FEW)
        for order in ("priority", "priority_resume")
        for count, load, servers in ((2, 0.8, 1), (2, 8, 8), (3, 0.15, 1))
    ],
    "merged_classes_approximate": _classes(4, servers=5, service=LOGNORMAL),
    "bondi_buzen": _classes(4, servers=5, discipline="priority", service=GAMMA),
    "order_invariance": [
        Sample(pool(5, capacity=20, discipline="lcfs"), BOTH),
        Sample(renewal(20, BURSTY, discipline="random")),
    ],
    "order_invariance_approximate": [Sample(renewal(5, LOGNORMAL, discipline="lcfs"))],
    "pointwise_stationary": [
        Sample(day(4), BOTH),
        Sample(day(96), FEW),
        Sample(day(1000)),
        Sample(day(24, patience={"mean": 2}), FEW),
        Sample(day(24, LOGNORMAL)),
    ],
}
