"""pyworkforce's Erlang C, called once for each interval."""

import json
import sys
import time

from pyworkforce.queuing import ErlangC

if __name__ == "__main__":
    arguments = json.loads(sys.argv[1])
    least, most, count = arguments["least"], arguments["most"], arguments["intervals"]
    sampled = range(0, count, arguments["stride"])
    volumes = [least + (most - least) * index / count for index in sampled]
    began = time.process_time()
    rows = [
        ErlangC(volume, **arguments["erlang"]).required_positions(arguments["service_level"])
        for volume in volumes
    ]
    seconds = time.process_time() - began
    answer = sum(row["raw_positions"] + row["service_level"] for row in rows)
    print(json.dumps({"work": len(rows), "seconds": seconds, "answer": answer}))
