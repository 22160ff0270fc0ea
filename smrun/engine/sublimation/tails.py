"""The search over subsets, with bounds from the set-up timeline on the rest of each sequence.

The best multipliers for the whole instance are poor once some jobs have run, since a path may run
those again and skip others. So further multipliers are fitted to what remains after a few states of
the last search. Any multipliers give a valid bound, and these suit similar states too.
"""

from collections.abc import Iterator
from itertools import islice
from math import inf
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from smrun._kernels.engine.sublimation.setup_timeline import SetupTimeline
from smrun._kernels.engine.unindexed.subset_bounds import SubsetBounds
from smrun._kernels.engine.unindexed.subsets import search_subsets
from smrun._kernels.engine.unindexed.tail_bounds import SETS_PER_TABLE, TailBounds
from smrun._kernels.types import Floats, Ints
from smrun.engine import tuning
from smrun.engine.model.costs import JobCosts
from smrun.engine.model.dominance import as_flags
from smrun.engine.model.precedence import Relation
from smrun.engine.model.windows import EndWindows
from smrun.engine.run import Run
from smrun.engine.sublimation.multipliers import ascent_from
from smrun.engine.unindexed.subsets import widths


class _States(NamedTuple):
    """The columns of `SubsetBounds.sampled_states`."""

    last_jobs: Ints
    ends: Ints
    costs: Ints
    is_done: NDArray[np.bool_]

    @classmethod
    def of(cls, rows: Ints) -> Self:
        return cls(rows[:, 0], rows[:, 1], rows[:, 2], rows[:, 3:] > 0)

    def bounds(self, tails: Floats, charges: Floats) -> Floats:
        """What one table of TailBounds gives for each state."""
        open_charges = np.where(self.is_done[..., None], 0, charges).sum(axis=1)
        highest = (open_charges + tails[self.last_jobs, self.ends]).max(axis=1)
        return np.asarray(self.costs + highest)


class SearchWithTails:
    """The timeline must just have been pruned with these multipliers.

    The search takes the timeline over, and solves and prunes it with other multipliers too.
    """

    def __init__(self, run: Run, timeline: SetupTimeline, multipliers: Floats) -> None:
        self._run, self._timeline, self._multipliers = run, timeline, multipliers
        self._tail_bounds = TailBounds(run.costs.n, timeline.worth, timeline.bytes)
        self._tables: list[tuple[Floats, Floats]] = []
        tails, charges = timeline.tails()
        # A tail is for its end or any later one, so the finite tails of a job come first.
        self._latest_ends = np.isfinite(tails).sum(axis=1) - 1
        self._add(tails[..., None], charges[:, None])
        self._work_per_fit = tuning.FIT_STEPS * timeline.size * tuning.GUESSED_WORK_PER_ARC

    def searches(self, costs: JobCosts, precedes: Relation, max_width: float) -> Iterator[int]:
        """Each width raises the bound, and yields the work of its search.

        `costs` and `precedes` are the run's instance as a sum.
        """
        run, budget, data = self._run, self._run.budget, costs.compiled
        windows = EndWindows.of(costs, run.form.horizon, precedes, budget)
        flags, samples, work_per_width = as_flags(precedes), np.empty(0, np.int64), 0.0
        for width in widths(costs, budget):
            if width > max_width:
                return
            self._fit_for(tuning.FITTING_WORK_PER_SUBSET_WORK * work_per_width * width, samples)
            bounds = SubsetBounds(data, self._latest_ends, windows.lags, windows.distances, None)
            bounds.require_tails_below(run.cost, self._tail_bounds)
            began = budget.total_work
            sequence, _ = search_subsets(data, bounds, flags, width, True, budget)
            work = budget.total_work - began
            if len(sequence):
                run.take_found(sequence)
            run.raise_bound(min(run.cost, bounds.lower_bound))
            if run.proven:
                return
            samples, work_per_width = bounds.sampled_states(), work / width
            yield work

    def _add(self, tails: Floats, charges: Floats) -> None:
        self._tables.append((tails, charges))
        self._tail_bounds.add(tails, charges)

    def _fit_for(self, work: float, samples: Ints) -> None:
        """Add as many sets of multipliers as this work and the limits allow."""
        budget, table_bytes = self._run.budget, self._tables[0][0].nbytes
        room = tuning.TAILS_MEMORY_SHARE * budget.memory_limit - self._tail_bounds.bytes
        count = int(min(work / self._work_per_fit, room / table_bytes, tuning.MAX_FITS_AT_ONCE))
        if count <= 0 or not len(samples):
            return
        began = budget.total_work
        fits = self._fits(_States.of(samples))
        for first in range(0, count, SETS_PER_TABLE):
            tails, charges = zip(*islice(fits, min(count - first, SETS_PER_TABLE)), strict=True)
            self._add(np.stack(tails, axis=-1), np.stack(charges, axis=-1))
        self._work_per_fit = max((budget.total_work - began) / count, 1)

    def _fits(self, states: _States) -> Iterator[tuple[Floats, Floats]]:
        """Tails and charges, each fitted to the state that then has the lowest bound."""
        run, timeline = self._run, self._timeline
        bounds = np.max([states.bounds(*table) for table in self._tables], axis=0)
        step = tuning.FIRST_FIT_STEP * (run.cost - self._tail_bounds.worth) / run.costs.n
        while True:
            lowest = bounds.argmin()
            rest = timeline.after(*(column[lowest].tolist() for column in states))
            ascent = ascent_from(self._multipliers, run.costs, run.sequence, step)
            ascent.climb(rest, tuning.FIT_STEPS)
            timeline.solve_at(np.array(ascent.best_point))
            timeline.prune()
            tails, charges = timeline.tails()
            bounds = np.maximum(bounds, states.bounds(tails[..., None], charges[:, None]))
            bounds[lowest] = inf
            yield tails, charges
