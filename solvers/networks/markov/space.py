"""The states of a network that can be reached, the rates between them, and the flows they carry."""

import numpy as np
from scipy.sparse import csr_array, vstack

from solvers import checks
from solvers.kernels import warm_up
from solvers.model.distributions import Exponential
from solvers.model.fields import Floats
from solvers.networks.markov import records
from solvers.networks.markov.records import NONE, Search, Table
from solvers.networks.markov.size import refuse
from solvers.networks.markov.stops import Plan, Stop, only
from solvers.networks.markov.tables import Tables
from solvers.networks.markov.walk import plant, walk
from solvers.work import Progress, unwatched

SLICE_CELLS = 1_000_000
SLICE_TRANSITIONS = 1_000_000
MOST_TRANSITIONS = 15_000_000


class Space:
    def __init__(self, plan: Plan, most_states: int) -> None:
        self.tables = Tables(plan)
        self._rules = self.tables.rules()
        size, width = len(plan.stops), self.tables.width
        self._slice = SLICE_CELLS // width + 1
        self._search = Search(
            states=np.empty((most_states, width), np.int32),
            lookup=np.full(2 * most_states + 1, NONE, np.int32),
            counts=np.zeros(1, records.COUNTS),
            targets=np.empty(SLICE_TRANSITIONS, np.int32),
            rates=np.empty(SLICE_TRANSITIONS),
            ends=np.empty(most_states, np.int32),
            row=self.tables.first_state(),
            due=np.zeros(sum(map(plan.seats, range(size))) + 2, records.DUE),
            entrants=np.zeros(size + 1, records.DUE),
            flows=np.zeros(size, records.FLOW),
        )
        plant(self._search)

    @property
    def states(self) -> Table:
        return self._search.states[: self._search.counts["states"][0]]

    def explore(self, progress: Progress) -> csr_array:
        """Find the states, and return the rates between them."""
        search, done = self._search, 0
        room = len(search.states)
        slices: list[csr_array] = []
        while done < len(self.states):
            search.counts["transitions"] = search.counts["overflow"] = 0
            reached = walk(self._rules, search, done, done + self._slice, np.empty(0))
            if reached == done:
                checks.fail("the chain has more states or transitions than were counted")
            ends = np.concatenate([np.zeros(1, np.int32), search.ends[done:reached]])
            entries = search.rates[: ends[-1]].copy(), search.targets[: ends[-1]].copy(), ends
            slices.append(csr_array(entries, shape=(reached - done, room)))
            slices[-1].sum_duplicates()
            if sum(part.nnz for part in slices) > MOST_TRANSITIONS:
                refuse(f"more than {MOST_TRANSITIONS:,} transitions")
            done = reached
            progress(done / room)
        rates = vstack(slices, format="csr")
        return csr_array((rates.data, rates.indices, rates.indptr), shape=(done, done))

    def flows(self, chances: Floats, progress: Progress) -> Table:
        """A record of `FLOW` for each stop, in customers per time unit."""
        self._search.flows[:] = 0
        for first in range(0, len(chances), self._slice):
            walk(self._rules, self._search, first, first + self._slice, chances)
            progress(first / len(chances))
        return self._search.flows


@warm_up
def _warm() -> None:
    stop = Stop(station=0, service=Exponential(mean=1), ways=only(0))
    Space(Plan((stop,), 1), 1).explore(unwatched)
