"""Proofs by dynamic programming over sets of jobs, which does not mind long times.

The kernel is csrc/engine/unindexed/subsets.pyx. It is run with ever more states in a layer: first
it is a beam search that finds schedules, and once no layer overflows it is a proof.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from smrun._kernels.budget import Budget
from smrun._kernels.engine.bounds.later_charges import LaterCharges
from smrun._kernels.engine.model.precedence import relation_of
from smrun._kernels.engine.unindexed.assignment import Assignment
from smrun._kernels.engine.unindexed.subset_bounds import SubsetBounds
from smrun._kernels.engine.unindexed.subsets import search_subsets
from smrun._kernels.types import Ints
from smrun.core.setups import SetupTimes
from smrun.engine import tuning
from smrun.engine.bounds.capacity import earliest_ends, price_for_bound
from smrun.engine.bounds.time_prices import TimePrices
from smrun.engine.model.costs import JobCosts, job_costs
from smrun.engine.model.dominance import (
    as_flags,
    has_only_tardiness,
    known_order,
    order_for_overtaking,
    overtaken_ends,
)
from smrun.engine.model.normal_form import NormalForm
from smrun.engine.model.windows import EndWindows, latest_ends_below
from smrun.engine.run import Run

BYTES_PER_STATE, BYTES_PER_STATE_AND_JOB = 400, 8
_FORBIDDEN = 2**60  # the cost of a pair that the assignment may not choose


def settle_feasibility(run: Run) -> None:
    """Search until the incumbent is feasible, or until it is proven that no schedule is."""
    if run.is_feasible:
        return
    costs, budget = run.costs, run.budget
    windows = _constraints_alone(run.form, budget)
    for width in widths(costs, budget):
        sequence, complete = _fit(costs, windows, width, budget)
        if len(sequence):
            run.take_found(sequence)
        elif complete:
            run.is_infeasible = True
        else:
            run.search(_kicks(costs, width))
        if run.is_feasible or run.is_infeasible:
            return


def close_maximum(run: Run) -> None:
    """Improve the incumbent and its bound, for an objective that is a maximum.

    A schedule costs less than a ceiling if each job ends by the time at which it alone would cost
    that much. So each step asks whether a set of deadlines can be met.
    """
    costs, budget = run.costs, run.budget
    windows = _constraints_alone(run.form, budget)

    def look_below(ceiling: int, width: int) -> bool:
        """Returns whether the search found a schedule or showed that there is none."""
        below = windows.until(latest_ends_below(costs, ceiling))
        sequence, complete = _fit(costs, below, width, budget)
        if len(sequence):
            run.search(costs.n, sequence)
        elif complete:
            run.raise_bound(ceiling)
        return bool(len(sequence)) or complete

    for width in widths(costs, budget):
        while not run.proven and look_below(run.cost, width):
            pass
        undecided = run.cost
        for _ in range(tuning.BISECTIONS):
            ceiling = (run.bound + min(undecided, run.cost) + 1) // 2
            if ceiling > run.bound and not look_below(ceiling, max(width // 16, 1)):
                undecided = ceiling
        if run.proven:
            return
        run.search(_kicks(costs, width))


def try_narrow_search(run: Run, width: int | None = None) -> None:
    """Give up as soon as a layer is wide. Tight constraints often leave none that is."""
    _SumSearch(run).search(width or tuning.NARROW_WIDTH, may_cut=False)


def try_with_prices(run: Run) -> None:
    """A beam search and then a short try at a proof. Good prices leave far fewer states."""
    price_for_bound(run)
    if not run.proven:
        search = _SumSearch(run)
        search.search(tuning.PRICED_BEAM_STATES // run.costs.n)
        search.search(tuning.PRICED_PROOF_STATES // run.costs.n, may_cut=False)


def close_sum(run: Run) -> None:
    """Improve the incumbent and its bound, in ever wider searches."""
    search = _SumSearch(run)
    for width in widths(run.costs, run.budget):
        before = run.bound
        search.search(width)
        gain, gap = run.bound - before, run.cost - run.bound
        if width >= tuning.MIN_WIDTH_TO_SKIP and gain >= tuning.NEAR_PROOF * gap:
            widest = run.budget.memory_limit // _bytes_per_state(run.costs)
            search.search(widest, may_cut=False)
        if run.proven:
            return
        # The beam is the better heuristic if its bound knows all the constraints.
        share = tuning.SEARCH_SHARE_WITH_CHARGES if search.charges_suffice else 1
        run.search(share * _kicks(run.costs, width))


class _SumSearch:
    """The search over subsets, within the capacity bound at the run's prices or else at 0."""

    def __init__(self, run: Run) -> None:
        costs, budget = run.costs, run.budget
        self._run, self._jobs, self._costs = run, np.arange(costs.n), costs
        is_priced = not (costs.setups or costs.has_deadlines or costs.is_mixed)
        self.charges_suffice = run.prices is not None and is_priced
        # At prices of 0, the charges only serve to time the jobs that may wait.
        needs_charges = run.prices is not None or costs.waiting_pays
        self._charges = self._later_charges() if needs_charges else None
        windows = EndWindows.of(self._costs, run.form.horizon, known_order(self._costs), budget)
        self._windows = windows.tightened(budget)

    def _later_charges(self) -> LaterCharges:
        """It may number the jobs afresh."""
        run, costs, budget = self._run, self._costs, self._run.budget
        prices = run.prices or TimePrices(costs, run.sequence, budget)
        finer, earliest = 1 if run.prices is None else tuning.FINER, costs.p
        if len(prices.arcs) and has_only_tardiness(costs):
            # Ties may be broken by any numbering. The prices count on the order that is known
            # under the present one, so that becomes a constraint.
            costs = replace(costs, precedence=np.ascontiguousarray(np.argwhere(known_order(costs))))
            earliest = earliest_ends(costs, prices.capacity(budget, finer), run.cost)
            self._jobs = order_for_overtaking(costs, earliest)
            self._costs, earliest = costs.reordered(self._jobs), earliest[self._jobs]
        capacity = prices.capacity(budget, finer, self._jobs)
        overtaken = overtaken_ends(self._costs, earliest)
        return LaterCharges(capacity, tuning.MAX_WAIVERS, overtaken.tolist())

    def search(self, width: int, may_cut: bool = True) -> None:
        run, data, windows = self._run, self._costs.compiled, self._windows
        assert windows is not None, "the first optimal schedule fits"
        if run.proven:
            return
        bounds = SubsetBounds(data, windows.latest, windows.lags, windows.distances, None)
        bounds.require_sum_below(run.cost, self._charges, self.charges_suffice)
        precedes = as_flags(windows.precedes)
        sequence, _ = search_subsets(data, bounds, precedes, width, may_cut, run.budget)
        if len(sequence):
            run.take_found(self._jobs[sequence[sequence < len(self._jobs)]])
        run.raise_bound(min(run.cost, bounds.lower_bound))


def _constraints_alone(form: NormalForm, budget: Budget) -> EndWindows:
    precedes = relation_of(form.costs.precedence, form.costs.n)
    return EndWindows.of(form.costs, form.horizon, precedes, budget)


def widths(costs: JobCosts, budget: Budget) -> Iterator[int]:
    """Ever more states in a layer. The last width is chosen so that its search ends in time."""
    width = tuning.FIRST_WIDTH
    while not budget.expired() and budget.fits(width * _bytes_per_state(costs)):
        began = budget.elapsed()
        yield width
        factor = tuning.LAST_WIDTH_SHARE * budget.remaining() / max(budget.elapsed() - began, 1e-9)
        if factor < tuning.WIDTH_FACTOR:
            budget.hurry()
        if factor < tuning.LEAST_WIDTH_FACTOR:
            return
        width = int(width * min(factor, tuning.WIDTH_FACTOR))


def _bytes_per_state(costs: JobCosts) -> int:
    return BYTES_PER_STATE + BYTES_PER_STATE_AND_JOB * costs.n


def _kicks(costs: JobCosts, width: int) -> int:
    """The local search gets about as much time as a search of this width takes."""
    is_dear = costs.takes_maximum and costs.n <= tuning.MAX_JOBS_FOR_ASSIGNMENT
    return width * costs.n * (tuning.ASSIGNMENT_COST if is_dear else 1) // tuning.STATES_PER_KICK


def _fit(costs: JobCosts, windows: EndWindows, width: int, budget: Budget) -> tuple[Ints, bool]:
    """A sequence within the windows, empty if none was found, and whether that is certain."""
    tight = windows.tightened(budget)
    if tight is None or _last_jobs_conflict(costs, tight, width, budget):
        return np.empty(0, dtype=np.int64), True
    assignment = _assignment(costs, tight)
    if assignment is not None:
        # Without the assignment bound, many more states take the same time. Where precedence
        # leaves few sets, that is the quicker proof.
        sequence, complete = _search(
            costs, tight, None, tuning.ASSIGNMENT_COST * width, False, budget
        )
        if complete:
            return sequence, complete
    return _search(costs, tight, assignment, width, True, budget)


def _last_jobs_conflict(costs: JobCosts, windows: EndWindows, width: int, budget: Budget) -> bool:
    """Whether some of the jobs that are released last cannot fit even by themselves.

    A search from the front would only find that out after it had tried every way to begin.
    """
    by_release = np.argsort(-costs.r, kind="stable")
    count = tuning.MIN_LAST_JOBS
    while windows.all_run and count < costs.n and costs.r[by_release[count]] > 0:
        jobs = by_release[:count]
        part = job_costs(p=costs.p[jobs], r=(windows.earliest - costs.p)[jobs], d=0)
        if costs.setups is not None:  # The windows have the times; each job counts as a family.
            zeros = np.zeros(count, dtype=np.int64)
            part = replace(part, setups=SetupTimes(np.arange(count), zeros, zeros, None))
        sequence, complete = _search(part, windows.of_jobs(jobs), None, width, True, budget)
        if not len(sequence):
            return complete
        count += count // 2
    return False


def _search(
    costs: JobCosts,
    windows: EndWindows,
    assignment: Assignment | None,
    width: int,
    may_cut: bool,
    budget: Budget,
) -> tuple[Ints, bool]:
    data = costs.compiled
    bounds = SubsetBounds(data, windows.latest, windows.lags, windows.distances, assignment)
    return search_subsets(data, bounds, as_flags(windows.precedes), width, may_cut, budget)


def _assignment(costs: JobCosts, windows: EndWindows) -> Assignment | None:
    """The problem of giving each job a successor or the last place, where its bound is of use."""
    if (
        not (costs.setups and windows.all_run)
        or costs.n > tuning.MAX_JOBS_FOR_ASSIGNMENT
        or windows.never * costs.n > 2**55
    ):
        return None
    as_last = windows.latest.max() - windows.latest
    as_last = np.append(np.where(windows.precedes.any(axis=1), windows.never, as_last), _FORBIDDEN)
    matrix = np.column_stack((windows.lags, as_last))
    return Assignment(np.where(matrix < windows.never, matrix, _FORBIDDEN), _FORBIDDEN // 2)
