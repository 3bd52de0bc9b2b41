"""most-queue's Erlang C: its calculator, or its bare formula. The answer sums P(wait)."""

import json
import sys
import time

from most_queue.theory.fifo.erlang import ErlangCCalc, erlang_c_formula


def by_calculator(load: float, servers: int) -> float:
    calculator = ErlangCCalc(servers)
    calculator.set_sources(load)
    calculator.set_servers(1.0)
    return calculator.run().w[0] * (servers - load)


if __name__ == "__main__":
    arguments = json.loads(sys.argv[1])
    prob_wait = by_calculator if arguments["calculator"] else erlang_c_formula
    loads, servers, passes = arguments["loads"], arguments["servers"], arguments["passes"]
    prob_wait(loads[0], servers)
    began = time.process_time()
    for _ in range(passes):
        answer = sum(prob_wait(load, servers) for load in loads)
    seconds = time.process_time() - began
    print(json.dumps({"work": passes * len(loads), "seconds": seconds, "answer": answer}))
