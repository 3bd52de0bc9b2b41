"""Queues with classes, and slow independent ways to solve them."""

import heapq
import math
import random
from collections import deque

import numpy as np

from tests.support import queue


def classes(discipline, *specs, **fields):
    """Each spec is an arrival rate, a service or its mean, and optionally more fields."""
    listed = []
    for name, (rate, service, *more) in zip("abcdef", specs, strict=False):
        time = service if isinstance(service, dict) else {"mean": service}
        listed.append({"name": name, "arrivals": {"rate": rate}, "service": time, **dict(*more)})
    return queue(discipline=discipline, classes=listed, **fields)


def tail(measures, name):
    return [point["probability"] for point in measures[f"{name}_tail"]]


def customer_chain(specs, servers, capacity, preemptive):
    """Mean numbers present, from a chain that lists every customer as (class, has started)."""

    def settle(state):
        ranked = sorted(state, key=lambda c: (c[0], -c[1]) if preemptive else (-c[1], c[0]))
        return tuple((kind, started or n < servers) for n, (kind, started) in enumerate(ranked))

    states, moves = [()], []
    for state in states:
        events = [((*state, (kind, False)), spec[0]) for kind, spec in enumerate(specs)]
        events *= len(state) < capacity
        for n, (kind, started) in enumerate(state):
            _, mean, patience = specs[kind]
            rate = 1 / mean if n < servers else 0 if started else 1 / patience
            events.append((state[:n] + state[n + 1 :], rate))
        for target, rate in events:
            if settle(target) not in states:
                states.append(settle(target))
            moves.append((states.index(state), states.index(settle(target)), rate))
    generator = np.zeros((len(states),) * 2)
    for source, target, rate in moves:
        generator[source, [target, source]] += rate, -rate
    generator[:, 0] = 1
    chances = np.linalg.solve(generator.T, np.eye(len(states))[0])
    return chances @ [
        [sum(c[0] == k for c in state) for k in range(len(specs))] for state in states
    ]


def simulate_one_server(discipline, specs, customers):
    """Rows of wait and response time for each class. A spec is a rate and a sampler."""
    draw = random.Random(1)
    arrivals = [(draw.expovariate(rate), kind) for kind, (rate, _) in enumerate(specs)]
    heapq.heapify(arrivals)
    lines, done = [deque() for _ in specs], [[] for _ in specs]
    now, current = 0.0, None
    while customers:
        ends = now + current["left"] if current else math.inf
        until = min(ends, arrivals[0][0])
        if current:
            current["left"] -= until - now
            current["served"] += until - now
        now = until
        if until == ends:
            response = now - current["came"]
            done[current["kind"]].append((response - current["served"], response))
            lines[current["kind"]].popleft()
            current, customers = None, customers - 1
        else:
            kind = arrivals[0][1]
            heapq.heapreplace(arrivals, (now + draw.expovariate(specs[kind][0]), kind))
            size = specs[kind][1](draw)
            lines[kind].append({"kind": kind, "came": now, "size": size, "left": size, "served": 0})
            if current and kind < current["kind"] and discipline != "priority":
                if discipline == "priority_restart":
                    current["left"] = current["size"]
                current = None
        current = current or next((line[0] for line in lines if line), None)
    return [np.array(rows) for rows in done]
