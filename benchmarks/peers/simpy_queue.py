"""M/M/c in SimPy: a process for each customer, a `Resource`, and one running sum."""

import json
import random
import sys
import time
from collections.abc import Iterator

import simpy


def mean_wait(rate: float, servers: int, customers: int, seed: int) -> float:
    environment = simpy.Environment()
    station = simpy.Resource(environment, servers)
    exponential, timeout = random.Random(seed).expovariate, environment.timeout
    waited = 0.0

    def customer() -> Iterator[simpy.Event]:
        nonlocal waited
        arrived = environment.now
        with station.request() as turn:
            yield turn
            waited += environment.now - arrived
            yield timeout(exponential(1.0))

    def source() -> Iterator[simpy.Event]:
        for _ in range(customers):
            yield timeout(exponential(rate))
            environment.process(customer())

    environment.process(source())
    environment.run()
    return waited / customers


if __name__ == "__main__":
    arguments = json.loads(sys.argv[1])
    began = time.process_time()
    answer = mean_wait(**arguments)
    seconds = time.process_time() - began
    print(json.dumps({"work": arguments["customers"], "seconds": seconds, "answer": answer}))
