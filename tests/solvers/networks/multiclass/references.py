"""Slow, plain answers for networks of several classes, and a short way to write the networks."""

import itertools
import math

import mpmath
import numpy as np


def network(stations, *classes):
    """Stations s0, s1, ... and classes c0, c1, ... A class's `means` are 0 where it never comes."""
    listed = []
    for index, fields in enumerate(classes):
        own = {name: value for name, value in fields.items() if name not in ("means", "rate")}
        service = {f"s{at}": {"mean": mean} for at, mean in enumerate(fields["means"]) if mean}
        if "rate" in fields:
            own["arrivals"] = {next(iter(service)): {"rate": fields["rate"]}}
        listed.append(
            {"name": f"c{index}", "service": service, "visits": dict.fromkeys(service, 1), **own}
        )
    named = [{"name": f"s{at}", **station} for at, station in enumerate(stations)]
    return {"kind": "network", "stations": named, "classes": listed}


def servers(station):
    count = station.get("servers", 1)
    return math.inf if count == "infinite" else count


def speed(station, present):
    if factors := station.get("load_factors"):
        return factors[min(present, len(factors)) - 1]
    return min(present, servers(station))


def chain(stations, classes):
    """Each state and its chance, where closed classes go round in order and stations serve FCFS.

    A state lists the classes in line at each station. Sharing stations serve the whole line.
    """
    first = [[] for _ in stations]
    paths = [[at for at, mean in enumerate(c["means"]) if mean] for c in classes]
    for index, customers in enumerate(classes):
        first[paths[index][0]] += [index] * customers["population"]
    states, moves = [tuple(map(tuple, first))], []
    numbers = {states[0]: 0}
    for state in states:
        for at, (station, line) in enumerate(zip(stations, state, strict=True)):
            served = line if "discipline" in station else line[: min(len(line), servers(station))]
            for place, index in enumerate(served):
                after = list(state)
                after[at] = line[:place] + line[place + 1 :]
                to = paths[index][(paths[index].index(at) + 1) % len(paths[index])]
                after[to] += (index,)
                if numbers.setdefault(tuple(after), len(states)) == len(states):
                    states.append(tuple(after))
                rate = speed(station, len(line)) / len(served) / classes[index]["means"][at]
                moves.append((numbers[state], numbers[tuple(after)], rate))
    balance = np.zeros((len(states), len(states)))
    for source, target, rate in moves:
        balance[target, source] += rate
        balance[source, source] -= rate
    balance[0] = 1
    return list(zip(states, np.linalg.solve(balance, np.eye(len(states))[0]), strict=True))


def product_form(stations, classes, most_open=0):
    """By station, the chance of each (closed counts, open count), from the BCMP theorem."""
    closed = [c for c in classes if "population" in c]
    full = tuple(c["population"] for c in closed)

    def box(top):
        return itertools.product(*(range(count + 1) for count in top))

    def less(whole, part):
        return tuple(a - b for a, b in zip(whole, part, strict=True))

    def powers(demands, counts):
        pairs = zip(demands, counts, strict=True)
        return mpmath.fprod(mpmath.mpf(d) ** n / math.factorial(n) for d, n in pairs)

    def weights(at):
        work = mpmath.fsum(c["rate"] * c["means"][at] for c in classes if "rate" in c)
        orders = [mpmath.mpf(1)]
        for present in range(1, sum(full) + most_open + 1):
            orders.append(orders[-1] * present / speed(stations[at], present))
        opened = [powers([work], [count]) for count in range(most_open + 1)]
        own = {n: powers([c["means"][at] for c in closed], n) for n in box(full)}
        return {n: [own[n] * w * orders[sum(n) + k] for k, w in enumerate(opened)] for n in own}

    tables = [weights(at) for at in range(len(stations))]
    sums = [{n: mpmath.fsum(row) for n, row in table.items()} for table in tables]
    found = []
    for at, table in enumerate(tables):
        rest = {n: powers([c.get("think_time", 0) for c in closed], n) for n in box(full)}
        for other in sums[:at] + sums[at + 1 :]:
            rest = {n: mpmath.fdot((other[m], rest[less(n, m)]) for m in box(n)) for n in rest}
        joint = {(n, k): w * rest[less(full, n)] for n in table for k, w in enumerate(table[n])}
        total = mpmath.fsum(joint.values())
        found.append({state: weight / total for state, weight in joint.items()})
    return found


def one_class(stations, means, population):
    """The throughput and the first station's mean number, for one class with no think time."""
    columns = []
    for station, mean in zip(stations, means, strict=True):
        columns.append([mpmath.mpf(1)])
        for present in range(1, population + 1):
            columns[-1].append(columns[-1][-1] * mean / speed(station, present))
    first, rest, *others = columns
    for column in others:
        rest = [mpmath.fdot(column[: n + 1], rest[n::-1]) for n in range(population + 1)]
    weights = [a * b for a, b in zip(first, rest[::-1], strict=True)]
    total = mpmath.fsum(weights)
    throughput = mpmath.fdot(first[:-1], rest[-2::-1]) / total
    return float(throughput), float(mpmath.fdot(enumerate(weights)) / total)
