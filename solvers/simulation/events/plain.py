"""Plain models: those with none of the rarer features. They have a loop of their own.

It is compiled from the same source, with the fields below read as constants, so that every test
for those features falls away.
"""

from typing import Any

from solvers.simulation.events import records
from solvers.simulation.events.records import NONE, UNLIMITED, Dispatch, Policy, Sim

# What these fields hold throughout a plain run.
CONSTANTS: dict[Any, dict[str, int]] = {
    records.CONTROL: {"slotted": False, "late_arrivals": False, "given_times": False, "chores": 0},
    records.STATION: {
        "dispatch": Dispatch.SHARED,
        "policy": Policy.ALWAYS_ON,
        "jockeying": False,
        "forks": False,
        "named_servers": False,
        "picks_first": False,
        "whole_batches": False,
        "factor_count": 0,
        "shift_count": 0,
        "batch_size": NONE,
        "first_service": NONE,
        "balks": NONE,
        "copy": NONE,
    },
    records.CELL: {"follows_sequence": False},
    # These change only through the features above.
    records.DESK: {"overtime": 0, "awake": UNLIMITED, "speed": 1},
    records.TOKEN: {"parent": NONE, "next_part": NONE, "server": NONE, "turned_away": False},
}


def is_plain(sim: Sim) -> bool:
    return all(
        (rows[name] == value).all()
        for rows in (sim.control, sim.stations, sim.cells, sim.desks)
        for name, value in CONSTANTS[rows.dtype].items()
    )
