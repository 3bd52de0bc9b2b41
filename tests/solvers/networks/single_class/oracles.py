"""Answers for load-dependent stations, from the product form in 50 digits and from a chain."""

import itertools
import math

import mpmath
import numpy as np


def servers_of(station):
    servers = station.get("servers", 1)
    return math.inf if servers == "infinite" else servers


def speed(station, present):
    factors = station.get("load_factors")
    return factors[min(present, len(factors)) - 1] if factors else min(present, servers_of(station))


@mpmath.workdps(50)
def by_product_form(model):
    """The throughput of a ring, the chance that all think, and each station's distribution."""
    counts = range(model["population"] + 1)

    def weights(station):
        found = [mpmath.mpf(1)]
        for present in counts[1:]:
            found.append(found[-1] * station["service"]["mean"] / speed(station, present))
        return found

    def convolved(first, second):
        return [mpmath.fdot(first[: n + 1], second[n::-1]) for n in counts]

    parts = [weights(station) for station in model["stations"]]
    thinking = weights({"service": {"mean": model.get("think_time", 0)}, "servers": "infinite"})
    before = list(itertools.accumulate(parts, convolved, initial=thinking))
    after = list(itertools.accumulate(parts[:0:-1], convolved))[::-1]
    rests = [*map(convolved, before, after), before[-2]]
    whole = before[-1]
    marginals = [
        [float(part[n] * rest[-1 - n] / whole[-1]) for n in counts]
        for part, rest in zip(parts, rests, strict=True)
    ]
    return float(whole[-2] / whole[-1]), float(thinking[-1] / whole[-1]), np.array(marginals)


def by_balance(model):
    """From every state of a routed network: throughputs, marginals, and what arrivals find."""
    stations, population = model["stations"], model["population"]
    placings = itertools.product(range(population + 1), repeat=len(stations))
    states = [state for state in placings if sum(state) == population]
    generator = np.zeros((len(states), len(states)))
    finding = np.zeros((len(stations), population, len(states)))
    for number, state in enumerate(states):
        for source in np.flatnonzero(state):
            station = stations[source]
            for target, share in enumerate(station["routing"].values()):
                rate = share * speed(station, state[source]) / station["service"]["mean"]
                after = list(state)
                after[source] -= 1
                finding[target, after[target], number] += rate
                after[target] += 1
                generator[number, states.index(tuple(after))] += rate
                generator[number, number] -= rate
    generator[:, 0] = 1
    shares = np.linalg.solve(generator.T, np.eye(len(states))[0])
    marginals = [np.bincount(counts, shares) for counts in np.transpose(states)]
    arrivals = finding @ shares
    return arrivals.sum(axis=1), np.array(marginals), arrivals / arrivals.sum(axis=1)[:, None]
