"""LINE's exact MVA in native Python, called directly on the demands."""

import json
import sys
import time

import numpy as np
from line_solver.api.pfqn.mva import pfqn_mva

if __name__ == "__main__":
    arguments = json.loads(sys.argv[1])
    demands = np.array(arguments["demands"]).T
    populations = np.full(demands.shape[1], arguments["population"])
    think_times = np.full(demands.shape[1], arguments["think_time"])
    began = time.process_time()
    throughputs, _, queues, *_ = pfqn_mva(demands, populations, think_times)
    seconds = time.process_time() - began
    answer = float((queues / throughputs).sum())
    work = int(np.prod(populations + 1))
    print(json.dumps({"work": work, "seconds": seconds, "answer": answer}))
