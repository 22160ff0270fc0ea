"""The engine's strategy: which steps an instance gets, and in which order.

Cheap bounds come first, then schedules, then the proofs from the quickest to the most general. The
steps run until the incumbent is proven or the time is up. tuning.py has their thresholds.
"""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial

from smrun._kernels.budget import Budget, OutOfBudgetError
from smrun.core.errors import SolverError
from smrun.engine import tuning
from smrun.engine.bounds import capacity, sidney
from smrun.engine.bounds.simple import simple_bound
from smrun.engine.model.costs import JobCosts
from smrun.engine.model.normal_form import NormalForm
from smrun.engine.model.traits import (
    ANY_ORDER,
    CONSTRAINTS,
    HARD_WINDOWS,
    JOB_COSTS,
    MIXES,
    REGULAR_COSTS,
    REJECTABLE,
    SOLVABLE,
    Trait,
)
from smrun.engine.run import Run
from smrun.engine.search import kicks
from smrun.engine.sublimation import coarse, coarse_batches, implicit, setups, successive, timelines
from smrun.engine.unindexed import changeovers, enumeration, subsets

Test = Callable[[NormalForm, Budget], bool]  # of an instance, under the limits of a budget


@dataclass(frozen=True)
class Step:
    """One method, with the instances that it is right for and those on which it pays.

    Attributes:
        name: What results and `inspect` call it.
        run: Lowers the run's cost or raises its bound. It may raise OutOfBudgetError at any point,
            and the run keeps what it has been given until then.
        supports: The traits under which it is right. An instance with any other does not get it.
        pays: Whether it is worth its time on an instance that it supports, within the limits.
        method: The result's `method` if this step gave the bound.
        needs_schedule: Whether to leave it out as long as no feasible schedule is known.
        fallback_for: The names of stronger steps. This one only runs if none of them got through.
        breaks_ties: Whether it runs even after a proof or the time limit, to choose among
            schedules of equal cost.
    """

    name: str
    run: Callable[[Run], None]
    supports: Trait
    pays: Test = lambda *_: True
    method: str = "local search with a simple bound"
    needs_schedule: bool = True
    fallback_for: tuple[str, ...] = ()
    breaks_ties: bool = False


def planned(steps: Iterable[Step], form: NormalForm, budget: Budget) -> Iterator[Step]:
    """Those of the steps that the instance gets."""
    return (s for s in steps if form.costs.traits in s.supports and s.pays(form, budget))


def run_steps(run: Run, steps: Iterable[Step]) -> Iterator[Step]:
    """Run those of the steps that the instance gets, and yield each when it is over."""
    finished: set[str] = set()
    is_over = False
    for step in planned((s for s in steps if s.breaks_ties or not is_over), run.form, run.budget):
        is_needless = any(name in finished for name in step.fallback_for)
        if is_needless or (step.needs_schedule and not run.is_feasible):
            continue
        with suppress(OutOfBudgetError):  # A later step may need less memory, or less time.
            step.run(run)
            finished.add(step.name)
        yield step
        is_over = run.proven or run.budget.expired()


def require_solvable(costs: JobCosts) -> None:
    """Raise SolverError for a mix of traits that no step is right for."""
    if not any(costs.traits in traits for traits in SOLVABLE):
        raise SolverError(f"the engine has no method for this mix: {costs.traits.in_words()}")


def _has(*traits: Trait) -> Test:
    """Whether an instance has at least one trait out of each argument."""
    return lambda form, _: all(form.costs.traits & some for some in traits)


def _fits_subsets(form: NormalForm, _: Budget) -> bool:
    return form.costs.n <= min(tuning.MAX_JOBS_FOR_SUBSETS, tuning.MAX_JOBS)


def _all(*tests: Test) -> Test:
    return lambda form, budget: all(test(form, budget) for test in tests)


def _has_many_to_reject(form: NormalForm) -> bool:
    """The prices choose the jobs to reject far better than a search does."""
    return form.costs.rejects_freely and form.costs.n > tuning.MAX_UNPRICED_JOBS


def _starts_with_search(form: NormalForm, _: Budget) -> bool:
    """With many jobs, even one descent is slower than the prices, which give a better start too."""
    is_large = form.costs.n > tuning.MANY_JOBS or _has_many_to_reject(form)
    return not is_large or form.costs.takes_maximum


def _has_few_subsets(form: NormalForm, budget: Budget) -> bool:
    """Whether constraints or penalties may leave few sets of jobs that can begin a sequence."""
    return _fits_subsets(form, budget) and not (form.costs.is_plain or _has_many_to_reject(form))


def _needs_prices(form: NormalForm, budget: Budget) -> bool:
    costs = form.costs
    is_small = costs.n <= tuning.MAX_UNPRICED_JOBS and form.grid <= tuning.SMALL_GRID
    return not (is_small and costs.is_plain) or implicit.pays(form, budget)


def _prices_see_all_jobs(form: NormalForm, _: Budget) -> bool:
    return form.costs.rejects_freely or not form.costs.has_optional_jobs


def _prices_arcs(form: NormalForm, _: Budget) -> bool:
    return Trait.PRECEDENCE in form.costs.traits and form.costs.n <= tuning.MAX_JOBS_TO_PRICE_ARCS


def _has_many_arcs(form: NormalForm, _: Budget) -> bool:
    return len(form.costs.precedence) >= tuning.MIN_ARCS_PER_JOB * form.costs.n


def _waits_with_squares(form: NormalForm) -> bool:
    """The search over subsets can only let a job wait if the costs are linear in pieces."""
    return Trait.WAITING_PAYS | Trait.SQUARED_TARDINESS in form.costs.traits


def _is_left_to_subsets(form: NormalForm, budget: Budget) -> bool:
    return _fits_subsets(form, budget) and not _waits_with_squares(form)


def _is_beyond_subsets(form: NormalForm, budget: Budget) -> bool:
    if _waits_with_squares(form):
        return not _has_few_jobs(form, budget)
    return form.costs.n >= tuning.MIN_COARSE_JOBS


def _has_few_jobs(form: NormalForm, _: Budget) -> bool:
    return form.costs.n <= min(tuning.MAX_JOBS_TO_ENUMERATE, tuning.MAX_JOBS)


def _is_enumerated(form: NormalForm, budget: Budget) -> bool:
    return _has_few_jobs(form, budget) and _waits_with_squares(form)


def _has_large_grid(form: NormalForm, budget: Budget) -> bool:
    return form.grid > tuning.SMALL_GRID and timelines.can_index(form, budget)


def _has_long_times(form: NormalForm, budget: Budget) -> bool:
    return coarse.pays(form, budget) or (
        _has_few_jobs(form, budget) and _has_large_grid(form, budget)
    )


def _takes_timeline(form: NormalForm, budget: Budget) -> bool:
    return timelines.can_index(form, budget) and not any(planned([IMPLICIT], form, budget))


def _solve_part(run: Run) -> None:
    """Run the steps of `exact` on a part of an instance that is independent of the rest."""
    for _ in run_steps(run, EXACT):
        pass


_SUMS = JOB_COSTS | CONSTRAINTS | MIXES
_SUMS_WITHOUT_SETUPS = JOB_COSTS | ANY_ORDER | HARD_WINDOWS | Trait.PRECEDENCE
_SUMS_WITHOUT_WAITING = REGULAR_COSTS | Trait.EARLINESS | CONSTRAINTS | MIXES
_MAXIMA = Trait.MAXIMUM | Trait.TARDINESS | CONSTRAINTS | Trait.SETUPS_AFTER_RELEASE
_CHANGEOVERS = Trait.SETUPS | Trait.SETUP_COSTS | Trait.SETUPS_AFTER_RELEASE | Trait.PRECEDENCE
_SUMS_IN_ANY_UNIT = REGULAR_COSTS | ANY_ORDER | Trait.DEADLINES | _CHANGEOVERS
_SUMS_IN_ANY_UNIT |= Trait.MAKESPAN_COST | Trait.OPTIONAL_JOBS
_EVERYTHING = _SUMS | _MAXIMA

_BATCHES = "timeline of batches"
_COARSE_BATCHES = "timeline of batches in a longer unit"
_CAPACITY = "local search with the capacity bound"
_SUBLIMATION = "successive sublimation"
_SUBSETS = "dynamic programming over subsets"
_SIDNEY = "Sidney's decomposition"
_ENUMERATION = "branch and bound"

SIMPLE_BOUND = Step(
    "simple bound",
    lambda run: run.raise_bound(simple_bound(run.costs)),
    _EVERYTHING,
    needs_schedule=False,
)
FIRST_SCHEDULE = Step(
    "first schedule", kicks.find_schedule, _EVERYTHING, _has(HARD_WINDOWS), needs_schedule=False
)
LESS_SETUP_TIME = Step(
    "less set-up time",
    kicks.reduce_setup_time,
    JOB_COSTS | _MAXIMA,
    kicks.may_tie,
    breaks_ties=True,
)
IMPLICIT = Step(
    "sublimation from the implicit network",
    successive.from_implicit_network,
    JOB_COSTS | Trait.RELEASE_DATES | HARD_WINDOWS,
    implicit.pays,
    _SUBLIMATION,
)

EXACT = (
    SIMPLE_BOUND,
    Step(
        "tour of the changeovers",
        changeovers.close_tour,
        Trait.MAXIMUM | Trait.TARDINESS | _CHANGEOVERS | ANY_ORDER,
        changeovers.is_tour,
        "branch and cut on a tour",
    ),
    FIRST_SCHEDULE,
    Step(
        "feasibility over subsets",
        subsets.settle_feasibility,
        _EVERYTHING,
        _all(_has(HARD_WINDOWS), _fits_subsets),
        _SUBSETS,
        needs_schedule=False,
    ),
    Step("Sidney's bound", sidney.bound_by_blocks, _SUMS & ~MIXES, sidney.has_bound, _SIDNEY),
    Step(
        "Sidney's blocks",
        lambda run: sidney.solve_blocks(run, _solve_part),
        Trait.TARDINESS | Trait.PRECEDENCE | Trait.ZERO_LENGTHS,
        sidney.has_blocks,
        _SIDNEY,
    ),
    Step("first search", kicks.search_briefly, _EVERYTHING, _starts_with_search),
    Step(
        "few subsets", subsets.try_narrow_search, _SUMS_WITHOUT_WAITING, _has_few_subsets, _SUBSETS
    ),
    Step(
        "prices of time",
        capacity.price_for_proof,
        _SUMS,
        _all(_has(JOB_COSTS), _prices_see_all_jobs, _needs_prices),
        _CAPACITY,
    ),
    Step("search from the prices", kicks.search_before_proof, _EVERYTHING, _needs_prices),
    Step(
        "prices of precedence",
        capacity.price_arcs,
        _SUMS_WITHOUT_SETUPS,
        _prices_arcs,
        _CAPACITY,
    ),
    Step(
        "subsets under precedence",
        subsets.close_sum,
        REGULAR_COSTS | Trait.DEADLINES | Trait.PRECEDENCE | Trait.ZERO_LENGTHS,
        _all(_has_many_arcs, _fits_subsets),
        _SUBSETS,
    ),
    Step(
        "finer prices of precedence",
        capacity.cool_arc_prices,
        _SUMS_WITHOUT_SETUPS,
        _prices_arcs,
        _CAPACITY,
    ),
    Step(
        "few subsets with prices",
        subsets.try_with_prices,
        _SUMS_WITHOUT_SETUPS,
        _all(_is_left_to_subsets, _has_long_times),
        _SUBSETS,
    ),
    Step(
        "sublimation on a coarse grid",
        coarse.raise_bound,
        _SUMS_WITHOUT_SETUPS,
        _all(_is_beyond_subsets, coarse.pays),
        _SUBLIMATION,
    ),
    Step(
        "short branch and bound",
        enumeration.try_few_nodes,
        _SUMS,
        _all(_is_enumerated, _has_large_grid),
        _ENUMERATION,
    ),
    IMPLICIT,
    Step(
        "sublimation from the timeline",
        successive.from_timeline,
        _SUMS_WITHOUT_SETUPS,
        _takes_timeline,
        _SUBLIMATION,
    ),
    Step(
        "sublimation with rejected jobs last",
        successive.from_either,
        REJECTABLE,
        _all(_has(Trait.OPTIONAL_JOBS), timelines.can_index),
        _SUBLIMATION,
    ),
    Step(
        _BATCHES,
        setups.prove,
        _EVERYTHING,
        _all(_has(Trait.SETUPS | MIXES), setups.pays),
        _BATCHES,
    ),
    Step(
        _COARSE_BATCHES,
        coarse_batches.raise_bound,
        _SUMS_IN_ANY_UNIT,
        _all(_has(Trait.SETUPS), coarse_batches.pays),
        _COARSE_BATCHES,
        fallback_for=(_BATCHES,),
    ),
    # There is no time index, or it was too large, or too coarse for the last units of a huge cost.
    Step("finer prices of time", capacity.price_for_bound, _SUMS, method=_CAPACITY),
    Step("branch and bound", enumeration.close_gap, _SUMS, _is_enumerated, _ENUMERATION),
    Step(
        "subsets",
        subsets.close_sum,
        _SUMS,
        _is_left_to_subsets,
        _SUBSETS,
        fallback_for=(_BATCHES, _COARSE_BATCHES),
    ),
    Step(
        "subsets under deadlines",
        subsets.close_maximum,
        _MAXIMA,
        _all(_has(Trait.MAXIMUM), _fits_subsets),
        _SUBSETS,
    ),
    Step("last search", kicks.search_at_length, _EVERYTHING, needs_schedule=False),
    LESS_SETUP_TIME,
)


def _starts_from_prices(form: NormalForm, _: Budget) -> bool:
    """Among many jobs, local moves cannot mend a start whose overall shape is wrong."""
    return form.costs.n >= tuning.MIN_JOBS_TO_PRICE


def _dives_pay(form: NormalForm, budget: Budget) -> bool:
    return form.costs.n > tuning.MANY_JOBS and IMPLICIT.pays(form, budget)


def search_steps(kick_count: int | None, has_starts: bool, may_dive: bool) -> Iterator[Step]:
    """The steps of `ils`.

    Args:
        kick_count: The kicks of its search, or None for a number that suits the instance.
        has_starts: Whether it may look for a better start than the one that it is given.
        may_dive: Whether it has the seconds that the dives of the implicit network take.
    """
    yield SIMPLE_BOUND
    if has_starts:
        yield Step(
            "prices of time",
            capacity.price_for_start,
            _SUMS_WITHOUT_SETUPS,
            _starts_from_prices,
            needs_schedule=False,
        )
    if has_starts and may_dive:
        yield Step("dives", implicit.find_schedule, IMPLICIT.supports, _dives_pay)
    search = partial(kicks.search_as_asked, kicks=kick_count)
    yield Step("local search", search, _EVERYTHING, needs_schedule=False)
    yield LESS_SETUP_TIME
