"""Erlang C at 100 servers, in process. The answer is the sum of P(wait) over many loads."""

from collections.abc import Callable

from benchmarks.harness import Comparison, Peer, Timer, in_process, script
from solvers import operations
from solvers.queues.birth_death.erlang import erlang_c

SERVERS = 100
LOADS = [80 + step / 10 for step in range(190)]


def _solved(servers: int, load: float) -> float:
    model = {"kind": "queue", "arrivals": {"rate": load}, "service": {"mean": 1}}
    return operations.run("solve", {"model": model | {"servers": servers}})["system"]["prob_wait"]


def _ours(prob_wait: Callable[[int, float], float], passes: int) -> Timer:
    def run() -> tuple[float, float]:
        for _ in range(passes):
            answer = sum(prob_wait(SERVERS, load) for load in LOADS)
        return passes * len(LOADS), answer

    return in_process(run)


def _theirs(*, calculator: bool) -> Timer:
    arguments = {"loads": LOADS, "servers": SERVERS, "passes": 10 if calculator else 400}
    return script("most_queue_erlang.py", arguments | {"calculator": calculator})


COMPARISONS = (
    Comparison(
        "Erlang C at 100 servers, the formula",
        "calls",
        _ours(erlang_c, passes=1000),
        [
            Peer("most-queue's calculator", _theirs(calculator=True), at_least=200),
            Peer("most-queue's formula", _theirs(calculator=False)),
        ],
    ),
    Comparison(
        "Erlang C at 100 servers, all of `solve`",
        "calls",
        _ours(_solved, passes=40),
        [Peer("most-queue's calculator", _theirs(calculator=True))],
    ),
)
