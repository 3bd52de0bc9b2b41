"""Closed networks for tests, and answers to them that owe nothing to MVA."""

import itertools

import mpmath
import numpy as np


def station(name, mean=1, **fields):
    return {"name": name, "service": {"mean": mean}, **fields}


def network(population, stations, **fields):
    return {"kind": "network", "population": population, "stations": stations, **fields}


def ring(population, means, delays=(), **fields):
    stations = [
        station(f"s{index}", float(mean), servers="infinite" if index in delays else 1)
        for index, mean in enumerate(means)
    ]
    return network(population, stations, **fields)


def routed(population, rows, means=None, **fields):
    """`rows` holds {index of the next station: probability} for each station."""
    stations = [
        station(
            f"s{index}",
            means[index] if means else 1,
            routing={f"s{target}": float(share) for target, share in row.items()},
        )
        for index, row in enumerate(rows)
    ]
    return network(population, stations, **fields)


@mpmath.workdps(60)
def by_convolution(population, means, delays, think_time):
    """The throughput of a ring, and each station's distribution, from the product form."""
    counts = range(population + 1)

    def weights(mean, is_delay):
        return [mpmath.mpf(mean) ** n / (mpmath.factorial(n) if is_delay else 1) for n in counts]

    def constants(parts):
        total = weights(think_time, True)
        for part in parts:
            total = [mpmath.fdot(total[: n + 1], part[n::-1]) for n in counts]
        return total

    parts = [weights(mean, index in delays) for index, mean in enumerate(means)]
    whole = constants(parts)
    marginals = []
    for index, part in enumerate(parts):
        rest = constants(parts[:index] + parts[index + 1 :])
        marginals.append([float(part[n] * rest[-1 - n] / whole[-1]) for n in counts])
    return float(whole[-2] / whole[-1]), np.array(marginals)


def by_chain(population, means, delays, routing):
    """Throughputs, mean counts, and the shares of arrivals who find someone, from every state."""
    count = len(means)
    placings = itertools.product(range(population + 1), repeat=count)
    states = [state for state in placings if sum(state) == population]
    moves = []
    for number, state in enumerate(states):
        for source, target in itertools.product(np.flatnonzero(state), range(count)):
            serving = state[source] if source in delays else 1
            after = list(state)
            after[source] -= 1
            found = after[target]
            after[target] += 1
            rate = serving / means[source] * routing[source][target]
            moves.append((number, states.index(tuple(after)), rate, target, found))
    generator = np.zeros((len(states), len(states)))
    for before, after, rate, _, _ in moves:
        generator[before, after] += rate
        generator[before, before] -= rate
    generator[:, 0] = 1
    shares = np.linalg.solve(generator.T, np.eye(len(states))[0])
    arrivals, crowded = np.zeros(count), np.zeros(count)
    for before, _, rate, target, found in moves:
        arrivals[target] += shares[before] * rate
        crowded[target] += shares[before] * rate * (found > 0)
    return arrivals, shares @ np.array(states), crowded / arrivals
