"""Writes a made-up call centre's log for one working week: python call_centre_log.py > calls.csv"""

import heapq
import math
import random
import sys
from collections.abc import Iterator
from datetime import datetime, timedelta

MONDAY = datetime(2025, 3, 3)
OPENS = 8
CALLS_PER_HOUR = (60, 120, 180, 180, 120, 120, 150, 120, 90, 60)
AGENTS = 9
MEAN_TALK, MEAN_PATIENCE = 180, 240


def week(seed: int = 1) -> Iterator[str]:
    draw = random.Random(seed).random

    def exponential(mean: float) -> float:
        return -mean * math.log1p(-draw())

    def stamp(seconds: float) -> str:
        return str(MONDAY + timedelta(seconds=round(seconds)))

    yield "arrival,start,end\n"
    free = [0.0] * AGENTS
    for day in range(5):
        for hour, calls in enumerate(CALLS_PER_HOUR, 24 * day + OPENS):
            now = 3600.0 * hour
            while (now := now + exponential(3600 / calls)) < 3600 * (hour + 1):
                start, gives_up = max(now, free[0]), now + exponential(MEAN_PATIENCE)
                if gives_up < start:
                    yield f"{stamp(now)},,{stamp(gives_up)}\n"
                else:
                    end = start + exponential(MEAN_TALK)
                    heapq.heapreplace(free, end)
                    yield f"{stamp(now)},{stamp(start)},{stamp(end)}\n"


if __name__ == "__main__":
    sys.stdout.writelines(week())
