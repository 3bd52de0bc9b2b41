"""The variability that each station meets, from a Brownian model of the whole network.

Over the time in which one station's line forgets its past, a much quicker station passes on
whatever arrives, and a much slower one sends out only its own service process. Reiman, and Dai,
Nguyen and Reiman, take every other station as one or the other. Here each is a mixture of the two,
with Whitt and You's weight. The variance of the net input of work then follows from linear
equations, which keep the correlations of feedback, of streams that part and meet again, and of
classes that share a server.
"""

import math

import numpy as np
from scipy import special

from solvers.model.fields import Floats
from solvers.networks.qna.linear import ratio, solve_linear
from solvers.networks.qna.traffic import Traffic
from solvers.networks.qna.variability import Stations, Variability, with_feedback
from solvers.work import Progress

# Classes that come back with far more work can leave the Brownian model without a solution
# (Dai and Wang). A station that sheds less than this share of the work it does keeps QNA's figures.
LEAST_RELIEF = 1e-6


def bottleneck_variability(
    traffic: Traffic, stations: Stations, first: Variability, progress: Progress
) -> Variability:
    """Improve on `first`, which sets the time scales."""
    at, count = traffic.station, len(stations.load)
    # Work is counted in each station's mean service times.
    symmetric = stations.symmetric[at]
    size = np.where(symmetric, 1.0, ratio(traffic.mean, stations.mean[at]))
    noise = traffic.total(traffic.flow * size**2 * np.where(symmetric, 1.0, traffic.scv))
    # The work that an arrival at each stop, and a departure from each station, bring everywhere.
    brought = solve_linear(traffic.offspring, traffic.placing.toarray() * size[:, None])
    shares = ratio(traffic.flow, traffic.rate[at])
    onward = traffic.placing.T @ (shares[:, None] * (traffic.offspring @ brought))

    # From here on, each column is the view from one station.
    held = _saturation(traffic, stations, first)
    effects = np.eye(count)
    for target in np.flatnonzero(stations.load):
        equations = np.eye(count) + held[:, [target]] * onward
        effects[:, target] = np.linalg.solve(equations, effects[:, target])
        progress(0.9 * target / count)
    relief = effects.diagonal()

    pooled = traffic.rate + (noise - traffic.rate) / np.sqrt(stations.servers)
    noises = np.where(np.eye(count, dtype=bool), noise[:, None], pooled[:, None])
    local = traffic.total(traffic.flow * size**2) * first.arrival_scv + pooled
    variance = (
        _routing_variance(traffic, brought @ effects)
        + (noises * effects**2).sum(axis=0)
        + local @ (held * (1 - held) * (onward @ effects) ** 2)
    )
    both = ratio(variance, relief * traffic.rate)
    feedback = np.clip(1 - relief, 0, 1)
    service_scv = np.minimum(with_feedback(stations.acting_scv, feedback), both)
    # Merging tends to Poisson at short times, part of which the time scales already account for.
    arrival_scv = 1 + np.sqrt(first.merging) * (both - service_scv - 1)
    sound = (stations.load > 0) & (relief > LEAST_RELIEF)
    return first._replace(
        arrival_scv=np.where(sound, arrival_scv, first.arrival_scv),
        service_scv=np.where(sound, service_scv, first.service_scv),
    )


def _routing_variance(traffic: Traffic, values: Floats) -> Floats:
    """What arrivals, routing and copying add, if an arrival at each stop is worth `values`."""
    entered, sent = traffic.entries @ values, traffic.routing @ values
    sources = traffic.source_rate * (traffic.source_dispersion - 1)
    services = traffic.flow * (traffic.copies_variance - traffic.copies)
    return np.maximum(traffic.flow @ values**2 + sources @ entered**2 + services @ sent**2, 0)


def _saturation(traffic: Traffic, stations: Stations, first: Variability) -> Floats:
    """How far the station of each row acts as never idle, over the time scale of each column."""
    load, both = stations.load, np.maximum(first.arrival_scv + first.service_scv, 1e-6)
    memory = stations.mean * both / (stations.servers * (1 - load) ** 2)
    horizon = memory * load / 2
    held = load[:, None] * _unsettled(ratio(horizon[None, :], memory[:, None]))
    # Many servers hold no one up, but their unequal service times shuffle the customers.
    shuffling = (1 - 1 / stations.servers) * np.minimum(stations.scv, 1)
    lag = shuffling[:, None] * ratio(stations.mean[:, None], stations.mean[:, None] + 2 * horizon)
    held += (1 - held) * lag
    np.fill_diagonal(held, 1)
    return np.asarray(held)


def _unsettled(time: Floats) -> Floats:
    """One less Whitt and You's weight, from the correlation of reflected Brownian motion."""
    time = np.clip(time, 1e-8, 1e8)
    root = np.sqrt(time)
    density = np.exp(-time / 2) / math.sqrt(2 * math.pi)
    tail = special.ndtr(-root)
    correlation = 2 * (1 - 2 * time - time**2) * tail + 2 * root * density * (1 + time)
    return np.clip((1 - correlation) / (2 * time), 0, 1)
