"""The proof under set-ups: a timeline of batches, and then subsets or sublimation within it."""

from collections.abc import Iterator
from contextlib import suppress
from math import inf, sqrt

import numpy as np

from smrun._kernels.budget import Budget
from smrun._kernels.engine.bounds.ascent import Ascent
from smrun._kernels.engine.sublimation.lagrangian import Lagrangian
from smrun._kernels.engine.sublimation.network import Network
from smrun._kernels.engine.sublimation.setup_network import store_paths
from smrun._kernels.engine.sublimation.setup_timeline import SetupTimeline
from smrun._kernels.types import Floats, Ints
from smrun.engine import tuning
from smrun.engine.model.batches import Groups
from smrun.engine.model.costs import JobCosts
from smrun.engine.model.dominance import as_flags
from smrun.engine.model.horizon import least_makespan
from smrun.engine.model.normal_form import NormalForm
from smrun.engine.model.precedence import chained
from smrun.engine.model.sums import as_sum
from smrun.engine.model.traits import JOB_COSTS, Trait
from smrun.engine.model.windows import EndWindows, end_windows, lag_matrix
from smrun.engine.run import Run
from smrun.engine.sublimation.acceptance import AcceptanceTree
from smrun.engine.sublimation.batch_graph import BatchGraph
from smrun.engine.sublimation.batch_multipliers import ascent_from_model, guessed_ascent, has_model
from smrun.engine.sublimation.memories import against_cycles, nearest_neighbours, with_memories
from smrun.engine.sublimation.multipliers import ascent_from, ascent_from_prices
from smrun.engine.sublimation.successive import FinishedError, Sublimation
from smrun.engine.sublimation.tails import SearchWithTails
from smrun.engine.sublimation.timelines import allowance, can_index, max_stored_arcs, require_time
from smrun.engine.unindexed import subsets


def pays(form: NormalForm, budget: Budget) -> bool:
    """Whether the timeline can take the instance. Few steps of a path may take no time."""
    costs = form.costs
    if costs.takes_maximum:  # Only the makespan is a sum, and only dates make a timeline useful.
        has_dates = costs.has_deadlines or costs.r.any()
        if np.ptp(costs.d) or np.ptp(costs.beta) or not has_dates:
            return False
    # Few jobs have so few subsets that a long timeline takes longer than searching all of them.
    has_few_subsets = form.horizon * tuning.SUBSETS_PER_TIME_STEP > 2**costs.n
    if not can_index(form, budget) or (has_few_subsets and form.grid > tuning.SMALL_SETUP_GRID):
        return False
    return costs.is_mixed or bool((lag_matrix(costs)[:-1] + np.eye(costs.n)).all())


def prove(run: Run) -> None:
    with suppress(FinishedError):
        if _has_cheap_cycles(run.costs):
            _prove_with_memories(run)
            return
        proof = SetupProof(run, run.costs)
        proof.raise_timeline_bound()
        # Subsets are much quicker than sublimation, unless jobs wait for their due dates.
        if run.costs.waiting_pays and not run.costs.is_mixed:
            proof.finish(proof.stored_network())
        elif run.costs.has_optional_jobs:
            tree = AcceptanceTree(run, _bound_node, proof.multipliers, proof.worth)
            for work in proof.searches():
                tree.advance(tuning.TREE_WORK_PER_SUBSET_WORK * work)
            tree.advance(inf)
        else:
            first_bound = run.bound
            for work in proof.searches():
                # A beam that has closed much of the gap also finds better schedules than kicks do.
                # So their share falls steeply, to a quarter once half of the gap is closed.
                open_share = (run.cost - run.bound) / (run.cost - first_bound)
                run.search_for(tuning.SEARCH_WORK_PER_SUBSET_WORK * open_share**2 * work)


def _has_cheap_cycles(costs: JobCosts) -> bool:
    """Whether only set-ups between single jobs cost, so that paths shuttle between near ones."""
    if costs.setup_costs is None or len(costs.setup_costs.initial) < costs.n:
        return False
    return not costs.traits & (JOB_COSTS | Trait.OPTIONAL_JOBS)


def _prove_with_memories(run: Run) -> None:
    # The ascent is slow on many jobs, so the subsets alone deserve a longer try.
    if (width := tuning.NARROW_WIDTH_PER_PAIR * run.costs.n**2) > tuning.NARROW_WIDTH:
        subsets.try_narrow_search(run, width)
    multipliers, neighbours, worth, is_last = None, None, -inf, False
    while not (is_last or run.proven):
        proof, began = SetupProof(run, run.costs, neighbours), run.budget.total_work
        proof.raise_timeline_bound(multipliers)
        assert proof.neighbours is not None
        multipliers, neighbours = proof.multipliers, against_cycles(proof.neighbours, proof.paths())
        is_last = proof.worth - worth <= tuning.LEAST_MEMORY_GAIN * (run.cost - proof.worth)
        worth = proof.worth
        allowed = tuning.SUBSET_WORK_PER_ASCENT_WORK * (run.budget.total_work - began)
        for work in proof.searches():
            run.search_for(tuning.SEARCH_WORK_PER_SUBSET_WORK * work)
            if work > allowed and not is_last:
                break


def _bound_node(
    run: Run, costs: JobCosts, multipliers: Floats, width: int
) -> tuple[Floats, float] | None:
    with suppress(FinishedError):
        proof = SetupProof(run, costs)
        proof.raise_timeline_bound(multipliers)
        found = proof.multipliers, proof.worth
        for _ in proof.searches(width):
            pass
        return found
    return None


class SetupProof(Sublimation):
    """It raises OutOfBudgetError if the limits do not allow for the timeline.

    `costs` are the run's, or a restriction of them. memories.py explains the `neighbours`.
    """

    def __init__(self, run: Run, costs: JobCosts, neighbours: Ints | None = None) -> None:
        super().__init__(run)
        (costs, precedes), horizon = as_sum(costs), run.form.horizon
        may_follow = ~precedes.T & ~np.eye(costs.n, dtype=bool)
        ends, makespan = (costs.r + costs.p, np.minimum(costs.deadline, horizon)), 0
        if not costs.has_optional_jobs:
            may_follow &= ~chained(precedes, precedes)
            ends = end_windows(costs, horizon, precedes)
            if _has_cheap_cycles(costs) and costs.n <= tuning.MAX_JOBS_FOR_SUBSETS:
                windows = EndWindows.of(costs, horizon, precedes, run.budget).tightened(run.budget)
                assert windows is not None, "the first optimal schedule fits"
                ends, precedes = (windows.earliest, windows.latest), windows.precedes
                may_follow &= windows.lags[:-1] < windows.never
            makespan = max(least_makespan(costs), int(ends[0].max()))
        self._sum, self._order = costs, precedes
        self._groups, self._precedes = Groups.of(costs), as_flags(precedes)
        self._graph = graph = BatchGraph(
            costs, self._groups, ends, may_follow, makespan, run.budget
        )
        require_time(graph.size, tuning.SETUP_ARCS_PER_SECOND, run.budget)
        rows, links = graph.rows, graph.links
        if neighbours is None and _has_cheap_cycles(costs):
            neighbours = nearest_neighbours(lag_matrix(costs), may_follow, tuning.FIRST_NEIGHBOURS)
        if neighbours is not None:
            rows, links = with_memories(graph, neighbours)
        self.neighbours = neighbours
        steps = (horizon + 1) * (1 + (int((costs.p == 0).sum()) if run.costs.is_mixed else 0))
        self._lagrangian = Lagrangian(costs.compiled, steps, run.cost, run.budget)
        self._timeline = SetupTimeline(self._lagrangian, rows, links)

    @property
    def multipliers(self) -> Floats:
        return np.array(self._ascent.best_point)

    @property
    def worth(self) -> float:
        return self._timeline.worth

    def paths(self) -> list[Ints]:
        """The shortest paths for multipliers near the best."""
        best, paths = self.multipliers, []
        noise = np.random.default_rng(0).random((tuning.SAMPLED_PATHS, self._n)) - 0.5
        for point in (*(best + noise * (self._run.cost - self.worth) / self._n), best):
            self._timeline.solve_at(point)
            paths.append(self._timeline.path())
        return paths

    def raise_timeline_bound(self, multipliers: Floats | None = None) -> None:
        """It may start from the multipliers of a weaker timeline."""
        run, timeline = self._run, self._timeline
        is_modelled = multipliers is None and has_model(self._costs, self._groups)
        if multipliers is not None:
            step = tuning.NODE_STEP * (run.cost - run.bound) / sqrt(self._n)
            self._ascent = ascent_from(multipliers, self._costs, run.sequence, step)
        elif is_modelled:
            arcs = self._graph.arcs_between_jobs()
            self._ascent = ascent_from_model(run, self._sum, self._groups, arcs)
        else:
            self._ascent = self._better_ascent()
        self._ascent.climb(timeline, 0)
        self._record_bound(timeline)
        # The ascent also finds which jobs to reject, and does that far better than the search.
        must_climb = not is_modelled or self._costs.has_optional_jobs
        is_large = timeline.size > allowance(tuning.PRUNED_SETUP_ARCS_PER_SECOND, self._budget)
        if is_large and not self._costs.has_optional_jobs:
            raise FinishedError
        timeline.prune()
        steps = min(self._n // 4 + 10, tuning.ROUND_STEPS)
        affordable = allowance(tuning.POLISHING_ARCS_PER_SECOND, self._budget)
        tolerance = tuning.TIMELINE_TOLERANCE
        if self.neighbours is not None or (self._costs.has_optional_jobs and not is_modelled):
            steps, tolerance = max(steps, tuning.FINE_STEPS), tuning.FINE_TOLERANCE
        if must_climb or steps * timeline.size <= affordable:
            self._climb(timeline, timeline.prune, steps, tolerance, tuning.PATIENCE)

    def _better_ascent(self) -> Ascent:
        """The prices of time ignore the set-ups, but they are often better than a guess."""
        run, ascents = self._run, [guessed_ascent(self._run, self._sum)]
        if run.prices is not None and not self._sum.is_mixed:
            ascents.append(ascent_from_prices(self._costs, run.sequence, run.prices, run.cost))

        def worth(ascent: Ascent) -> float:
            ascent.climb(self._timeline, 0)
            return self._timeline.worth

        return max(ascents, key=worth)

    def searches(self, max_width: float = inf) -> Iterator[int]:
        """Ever wider searches over subsets, until one is a proof. Each yields its work."""
        search = SearchWithTails(self._run, self._timeline, self.multipliers)
        del self._timeline  # Its worth would no longer be that of these multipliers.
        return search.searches(self._sum, self._order, max_width)

    def stored_network(self) -> Network:
        """The paths below the ceiling, with their arcs. It lowers the ceiling until they fit."""
        bound, max_arcs = self._timeline.bound, max_stored_arcs(self._budget)
        while (network := store_paths(self._timeline, self._precedes, max_arcs)) is None:
            self._aim_below(bound + (self._lagrangian.ceiling - bound) // 2)
        del self._timeline
        network.take_all_memory()
        network.prune()
        return network
