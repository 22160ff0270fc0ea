"""Initial Lagrange multipliers for the timeline under set-ups.

Where jobs form families, they maximise a smoothed model of it, which is far quicker than the ascent
on the timeline itself. The model is csrc/engine/bounds/smoothed_batches.pyx.
"""

from contextlib import suppress
from math import sqrt

import numpy as np

from smrun._kernels.budget import Budget, OutOfBudgetError
from smrun._kernels.engine.bounds.ascent import Ascent
from smrun._kernels.engine.bounds.bfgs import Bfgs
from smrun._kernels.engine.bounds.smoothed_batches import SmoothedBatches
from smrun._kernels.types import Floats, Ints
from smrun.engine import tuning
from smrun.engine.model.batches import Changes, Groups
from smrun.engine.model.costs import JobCosts
from smrun.engine.model.timing import best_timing
from smrun.engine.run import Run
from smrun.engine.sublimation.multipliers import ascent_from, ascent_from_schedule, metric_of
from smrun.engine.sublimation.timelines import allowance

BYTES_PER_KNOT_AND_JOB = 64


def has_model(costs: JobCosts, groups: Groups) -> bool:
    """Whether the model suits: no job waits for its due date, and there are few groups of jobs."""
    return not costs.waiting_pays and groups.count**2 <= tuning.MAX_GROUP_PAIRS_PER_JOB * costs.n


def guessed_ascent(run: Run, objective: JobCosts) -> Ascent:
    """From the incumbent's multipliers, or from equal shares of the gap.

    `objective` is the run's instance as a sum.
    """
    if not run.costs.takes_maximum and objective.has_optional_jobs == run.costs.has_optional_jobs:
        return ascent_from_schedule(run.costs, run.sequence)
    gap_per_job = (run.cost - run.bound) / run.costs.n
    guess = objective.makespan_cost[0] * run.costs.p.astype(np.float64) + gap_per_job
    return ascent_from(guess, run.costs, run.sequence, gap_per_job)


def ascent_from_model(run: Run, objective: JobCosts, groups: Groups, arcs: Ints) -> Ascent:
    """Maximise the model with ever less smoothing. `arcs` are the timeline's within the groups."""
    costs, n, sequence = run.costs, run.costs.n, run.sequence
    temperature = tuning.FIRST_BATCH_TEMPERATURE * (run.cost - run.bound) / n
    metric = metric_of(costs, sequence) * sqrt(tuning.FIRST_BATCH_STEP * temperature)
    method = Bfgs(guessed_ascent(run, objective).best_point, metric, run.budget)
    budget, model, period = run.budget.share(tuning.BATCH_MODEL_SHARE), None, 0
    with suppress(OutOfBudgetError):  # Rough multipliers still give a far better bound than none.
        for knots_per_job in tuning.KNOTS_PER_JOB:
            last_period, period = period, _period(run, knots_per_job)
            if model is None or period != last_period:
                model = _model(run, objective, groups, arcs, period, budget)
            model.temperature = temperature
            method.maximise(model, tuning.PRICE_STEPS, tuning.BATCH_TOLERANCE * temperature * n)
            is_cold = temperature * n <= tuning.LAST_BATCH_TEMPERATURE * (run.cost - method.value)
            is_finest = knots_per_job == max(tuning.KNOTS_PER_JOB)
            if budget.expired() or (is_cold and is_finest):
                break
            temperature /= 2
            method.scale(1 / 2)
    return ascent_from(method.best_point(), costs, sequence, temperature / 4)


def _period(run: Run, knots_per_job: int) -> int:
    n = run.costs.n
    cells = allowance(tuning.BATCH_CELLS_PER_SECOND, run.budget)
    cells = min(
        cells, run.budget.memory_limit / (4 * BYTES_PER_KNOT_AND_JOB), knots_per_job * n * n
    )
    return max(int(_model_horizon(run) * n / cells), 1)


def _model_horizon(run: Run) -> int:
    """A little after the end of the incumbent. The true horizon allows for far more set-ups."""
    schedule, _ = best_timing(run.costs, run.sequence)
    end = schedule.starts.max(initial=0) + run.costs.p.max()
    return min(int((1.1 if run.costs.has_optional_jobs else 1.03) * end) + 1, run.form.horizon)


def _model(
    run: Run, objective: JobCosts, groups: Groups, arcs: Ints, period: int, budget: Budget
) -> SmoothedBatches:
    times, costs = (
        _mean_setups(changes, groups.of_job) for changes in (groups.times, groups.costs)
    )
    knots = _model_horizon(run) // period + 2
    return SmoothedBatches(
        objective.compiled, groups.of_job, times, costs, arcs, knots, period, budget
    )


def _mean_setups(changes: Changes, group: Ints) -> Floats:
    entry, first = (
        np.bincount(group, v) / np.bincount(group) for v in (changes.entry, changes.first)
    )
    setups: Floats = np.vstack((changes.between[:-1] + entry, first))
    # A new batch of the same family must not be free, or the model would repeat its jobs. It is
    # only of use after a wait for a release date, so it takes as long as going away and back.
    np.fill_diagonal(setups, 2 * max(int(changes.between.sum()), 0) / setups.size + 2 * entry)
    return setups
