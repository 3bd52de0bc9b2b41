"""Single stations with general times, for one class or several."""

import math

import numpy as np

from benchmarks.accuracy.draws import NOT_EXPONENTIAL, pick, random_time, spread
from benchmarks.accuracy.study import Family, Model
from solvers.model.features import Feature

SERVERS = (1, 1, 2, 2, 3, 4, 5, 8, 12, 20, 50, 100)
FEW_SERVERS = (2, 2, 3, 4, 5, 8, 12, 20)
ARRIVAL_SHAPES = ("deterministic", "erlang", "exponential", "exponential", "hyperexponential")


def _station(generator: np.random.Generator, most_load: float) -> Model:
    """Poisson arrivals at one server or with exponential service need no approximation."""
    servers = pick(generator, SERVERS)
    gap = 1 / (servers * generator.uniform(0.2, most_load))
    while True:
        arrivals, service = random_time(generator, gap, ARRIVAL_SHAPES), random_time(generator, 1)
        plain = servers == 1 or service["type"] == "exponential"
        constant = arrivals["type"] == service["type"] == "deterministic"
        if not constant and not (arrivals["type"] == "exponential" and plain):
            return {"kind": "queue", "arrivals": arrivals, "service": service, "servers": servers}


def _capacity(generator: np.random.Generator, servers: int) -> int:
    return servers + math.floor(spread(generator, 0.7, 50))


def _unlimited(generator: np.random.Generator) -> Model:
    return _station(generator, 0.95)


def _limited(generator: np.random.Generator) -> Model:
    model = _station(generator, 1.5)
    return model | {"capacity": _capacity(generator, model["servers"])}


def _reordered(generator: np.random.Generator) -> Model:
    draw = pick(generator, (_unlimited, _limited))
    while True:
        model = draw(generator)
        orders = ("lcfs", "random")
        if model["service"]["type"] == "exponential":
            orders = ("lcfs", "random", "processor_sharing", "lcfs_preemptive")
        if model.get("capacity") != model["servers"]:
            return model | {"discipline": pick(generator, orders)}


def _classes(generator: np.random.Generator, services: list[Model], most_load: float) -> Model:
    servers = pick(generator, FEW_SERVERS)
    shares = generator.dirichlet([4] * len(services))
    loads = shares * servers * generator.uniform(0.2, most_load)
    classes = [
        {"name": f"class{index}", "arrivals": {"rate": load / time["mean"]}, "service": time}
        for index, (load, time) in enumerate(zip(loads.tolist(), services, strict=True))
    ]
    return {"kind": "queue", "servers": servers, "classes": classes}


def _alike(generator: np.random.Generator, most_load: float = 0.95) -> Model:
    services = [random_time(generator, 1, NOT_EXPONENTIAL)] * pick(generator, (2, 3, 4))
    order = pick(generator, ("fcfs", "fcfs", "fcfs", "fcfs", "lcfs", "random"))
    return _classes(generator, services, most_load) | {"discipline": order}


def _alike_limited(generator: np.random.Generator) -> Model:
    model = _alike(generator, 1.5)
    return model | {"capacity": 1 + _capacity(generator, model["servers"])}


def _ranked(generator: np.random.Generator) -> Model:
    means = [spread(generator, 0.3, 3) for _ in range(pick(generator, (2, 2, 3, 4)))]
    model = _classes(generator, [random_time(generator, mean) for mean in means], 0.95)
    return model | {"discipline": pick(generator, ("priority", "priority_resume"))}


FAMILIES = [
    Family(
        "general_queue",
        ["whitt"],
        _unlimited,
        "GI/G/c with 1 to 100 servers, at loads from 0.2 to 0.95. Times are constant, Erlang, "
        "exponential, hyperexponential (scv up to 8) or, for service, lognormal (scv up to 4).",
        "It is worst with bursty arrivals at one or two servers under moderate load, where it "
        "gives too long a wait. Short waits have large relative errors.",
        seconds=0.3,
    ),
    Family(
        "general_queue_with_buffer",
        ["finite_buffer_diffusion"],
        _limited,
        "As `general_queue`, with 0 to 49 places to wait and offered loads up to 1.5.",
        "It is worst with bursty arrivals and constant service at one or two servers, where it "
        "gives too much loss and too long a wait.",
        seconds=0.2,
    ),
    Family(
        "general_queue_reordered",
        ["order_invariance_approximate"],
        _reordered,
        "As `general_queue`, half of them with a buffer, served last come first or at random. "
        "Exponential service may also be shared or preempted.",
        "It is worst with bursty arrivals at one lightly loaded server, where it gives too long a "
        "wait. The simulations are short, and a poor reference for LCFS in overload.",
        seconds=0.04,
        customers=1500,
    ),
    Family(
        "alike_classes",
        ["merged_classes_approximate", "bondi_buzen"],
        _alike,
        "Two to four Poisson classes of one priority, with the same service that is not "
        "exponential, on 2 to 20 servers at loads from 0.2 to 0.95.",
        "The two give the same means. The largest errors are against simulations, and partly "
        "their noise.",
        seconds=0.15,
    ),
    Family(
        "alike_classes_with_buffer",
        ["merged_classes_approximate"],
        _alike_limited,
        "As `alike_classes`, with 1 to 50 places to wait and offered loads up to 1.5.",
        seconds=0.05,
        customers=2000,
    ),
    Family(
        "priority_classes",
        ["bondi_buzen"],
        _ranked,
        "Two to four Poisson classes with priorities, preemptive or not, on 2 to 20 servers at "
        "loads from 0.2 to 0.95. Each has its own shape of service, with means from 0.3 to 3.",
        "The waits of single classes are much further off than their response times.",
        seconds=0.4,
        customers=1500,
        marks=(Feature.PRIORITY, Feature.PRIORITY_RESUME),
    ),
]
