"""What Python does between two calls of the loop, such as adding tokens and calendar slots."""

import math

import numpy as np

from solvers.model.errors import Unstable
from solvers.model.fields import Floats
from solvers.model.network.resolved import Mask
from solvers.model.validation import echo
from solvers.simulation.events.calendar import NEVER, SPARE_SLOTS
from solvers.simulation.events.records import NONE, TIMER, Records, Sim
from solvers.simulation.layout import Layout

# So many take about 240 MB.
MOST_TOKENS = 1_100_000
FEWEST_TOKENS = 256


def with_spare_tokens(sim: Sim, layout: Layout) -> Sim:
    control = sim.control[0]
    if control["free_count"] >= control["least_free"]:
        return sim
    before = len(sim.tokens)
    size = max(2 * before, before + int(control["least_free"]) + FEWEST_TOKENS)
    # The old pool and the new are both held for a moment, so the last step is a long one.
    if size > MOST_TOKENS / 3:
        size = MOST_TOKENS
    if size < before + control["least_free"]:
        raise _overflow(sim, layout)
    tokens = np.zeros(size, sim.tokens.dtype)
    tokens[:before] = sim.tokens
    tokens["slot"][before:] = NONE
    tokens["after"][before:] = np.arange(before + 1, size + 1)
    tokens["after"][-1], control["free"] = control["free"], before
    control["free_count"] += size - before
    return sim._replace(tokens=tokens)


def with_spare_slots(sim: Sim) -> Sim:
    """Build the calendar anew if it is nearly full, or far larger than it need be."""
    slots, needed = len(sim.calendar) // 2, int(sim.control["timers"][0]) + SPARE_SLOTS
    if needed <= slots <= 16 * needed + 64:
        return sim
    leaves = sim.calendar[slots:]
    timers = leaves[leaves["token"] != NONE]
    return sim._replace(calendar=new_calendar(sim.tokens, timers["token"], timers["key"]))


def new_calendar(tokens: Records, timed: Records, keys: Floats) -> Records:
    """Give each of these tokens a slot. They are in order, so each match goes to the left."""
    order = np.lexsort((tokens["precedence"][timed], keys))
    width = 1 << (len(timed) + SPARE_SLOTS).bit_length()
    calendar, slots = np.zeros(2 * width, TIMER), np.arange(width, 2 * width)
    leaves = calendar[width:]
    leaves["key"], leaves["token"] = slots * NEVER, NONE
    leaves["key"][: len(timed)] = np.minimum(keys[order], NEVER)
    leaves["token"][: len(timed)] = timed[order]
    tokens["slot"][timed[order]] = slots[: len(timed)]
    while width > 1:
        calendar[width // 2 : width] = calendar[width : 2 * width : 2]
        width //= 2
    calendar["free_slot"][: len(slots)] = slots
    return calendar


def _overflow(sim: Sim, layout: Layout) -> Unstable:
    worst = int(sim.stations["present"].argmax())
    node = layout.network.stations[worst]
    where = "the queue" if layout.is_queue else f"station {echo(node.name)}"
    return Unstable(
        f"The simulation reached its memory limit of {MOST_TOKENS:,} customers present, "
        f"{sim.stations['present'][worst]:,} of them at {where}. That line probably grows without "
        "end: give it more servers or a `capacity`, or simulate a shorter `duration`.",
        pointer=node.pointer,
    )


def unsettle_desks(sim: Sim, stations: Mask) -> None:
    """Have the loop look at the desks of these stations before time moves on."""
    control = sim.control[0]
    desks = np.flatnonzero(stations[sim.desks["station"]] & ~sim.desks["unsettled"])
    chain = np.append(control["unsettled"], desks)
    sim.desks["unsettled"][desks], sim.desks["next_unsettled"][desks] = True, chain[:-1]
    control["unsettled"] = chain[-1]


def lift_thresholds(sim: Sim) -> None:
    """Once no one more will come, servers who wait for a longer line start on what there is."""
    waiting = sim.stations["threshold"] > 1
    sim.stations["threshold"][waiting] = 1
    unsettle_desks(sim, waiting)


def set_clock_back(sim: Sim) -> float:
    """Take a power of two off every time, so that long runs keep their digits, and return it."""
    control = sim.control[0]
    shift = 2.0 ** math.floor(math.log2(control["now"]))
    times = (
        (sim.control, ("now", "until")),
        (sim.tokens, ("due", "since", "arrived", "started", "entered")),
        (sim.calendar, ("key",)),
        (sim.desks, ("updated", "staffed_since")),
        (sim.levels, ("since",)),
    )
    for rows, names in times:
        for name in names:
            rows[name] -= shift
    return shift
