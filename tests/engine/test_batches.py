"""The timeline of batches and the search within its bounds, against brute force."""

import random
from dataclasses import replace
from functools import cache
from itertools import permutations, product

import numpy as np
import pytest

import smrun
from engine.constraint_support import checked_cost, fit_tails_at_once, only_time
from engine.plain import job_cost
from problems.general.reference import OBJECTIVES, brute_force, random_instance, random_mix
from smrun._kernels.budget import Budget
from smrun._kernels.engine.model.adjacency import ends_without_better_swap
from smrun.core.setups import SetupTimes
from smrun.engine import plan, run, tuning
from smrun.engine.execution import execute
from smrun.engine.model.batches import Groups, obeys_triangle_inequality
from smrun.engine.model.costs import INFEASIBLE, NO_DEADLINE, job_costs
from smrun.engine.model.normal_form import normal_form
from smrun.engine.model.precedence import respecting
from smrun.engine.sublimation import coarse_batches
from smrun.problems.general.translation import translate

MATRICES = ("any", "triangle", "twins", "per job", "own")
TIMELINE = "timeline of batches"
SEEDS = 50


def drawn_setups(draw, n, kind, longest):
    """Few families, or jobs without families of which several have the same row and column."""
    size = draw.randint(2, 3)
    low = longest if kind == "triangle" else 0
    times = np.array(
        [[draw.randint(low, 2 * longest) for _ in range(size)] for _ in range(size + 1)]
    )
    kinds = [draw.randrange(size) for _ in range(n)]
    if kind == "twins":
        times = times[np.ix_([*kinds, size], kinds)] + 1
        kinds, size = list(range(n)), n
    np.fill_diagonal(times, 0)
    names = [f"F{index}" for index in range(size)]
    fields = {"family": [names[index] for index in kinds]}
    if kind in ("per job", "own"):
        fields["setup"] = [draw.randint(0, 2) if kind == "per job" else index for index in kinds]
    if kind != "own":
        fields["setups"] = {
            "names": names,
            "between": times[:-1].tolist(),
            "initial": times[-1].tolist(),
        }
    return fields


@cache
def case(objective, seed):
    draw, kind = random.Random(f"{objective}/{seed}"), MATRICES[seed % len(MATRICES)]
    n, longest = draw.randint(3, 7), draw.choice([2, 5, 12, 40])
    constraints = ("release", "deadlines", "precedence", "no_idle")
    chosen = {name: draw.random() < 0.2 for name in constraints}
    plain = random_instance(f"batches/{seed}", n, objective, longest, setups=False, **chosen)
    fields = drawn_setups(draw, n, kind, max(longest // 3, 1))
    if objective == "makespan":
        fields |= {"q": 0, "deadline": (plain.d + n * longest // 2).tolist()}
    lengths = plain.p if kind == "twins" else np.maximum(plain.p, 1)
    instance = replace(plain, p=lengths, **fields)
    return instance, translate(instance), brute_force(instance)


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("fits_tails", [False, True])
def test_the_proof_finds_the_optimum_by_itself(monkeypatch, objective, fits_tails):
    if fits_tails:
        fit_tails_at_once(monkeypatch)
    monkeypatch.setattr(run, "search", only_time)
    for name, value in {"FIRST_WIDTH": 1, "WIDTH_FACTOR": 2, "FEW_JOBS": 0}.items():
        monkeypatch.setattr(tuning, name, value)
    steps = [step for step in plan.EXACT if step.name not in ("few subsets", "prices of time")]
    by_timeline = 0
    for seed in range(SEEDS):
        instance, view, optimum = case(objective, seed)
        outcome = execute(view.costs, None, Budget(), steps)
        assert outcome.infeasible == (optimum is None), seed
        if optimum is not None:
            assert checked_cost(instance, view, outcome.schedule, outcome.cost) == optimum, seed
            assert outcome.lower_bound == outcome.cost, seed
        by_timeline += TIMELINE in [step.name for step in outcome.details["steps"]]
    assert by_timeline > SEEDS // 4 or objective in ("max-tardiness", "max-lateness")


def cost_with_penalty(row, end):
    return job_cost(row, end) + row[6] * (end > row[2])


def test_the_ranges_without_a_better_swap_are_those_of_a_plain_test():
    draw = np.random.default_rng(0)
    for _ in range(300):
        columns = dict(
            zip(("alpha", "beta", "gamma", "penalty"), draw.integers(0, 3, (4, 2)), strict=True)
        )
        deadline = np.where(draw.integers(0, 2, 2), draw.integers(0, 60, 2), NO_DEADLINE)
        p, r, d = draw.integers(0, [[9], [30], [50]], (3, 2))
        costs, setup = job_costs(p=p, r=r, d=d, deadline=deadline, **columns), int(draw.integers(3))
        for i, j in permutations(range(2)):
            first, second = costs.table[[i, j]].tolist()
            kept = []
            for end in range(60):
                fits = end - p[i] - setup - p[j] >= r[j] and r[i] + p[i] <= end <= deadline[i]
                now = cost_with_penalty(first, end - setup - p[j]) + cost_with_penalty(second, end)
                swapped = cost_with_penalty(second, end - setup - p[i]) + cost_with_penalty(
                    first, end
                )
                is_real = end - setup - p[j] - p[i] >= r[i] and end <= deadline[j]
                kept.append(not (fits and (swapped, j) < (now, i)) if is_real else None)
            ranges = ends_without_better_swap(
                costs.compiled, np.array([[i, j, setup, 0, 59]]), Budget()
            )
            found = {end for _, low, high in ranges.tolist() for end in range(low, high + 1)}
            assert all(is_kept in (None, end in found) for end, is_kept in enumerate(kept))


def test_jobs_with_equal_rows_and_columns_form_a_group():
    kinds, separations = [0, 1, 0, 1, 2], np.array([[96, 200, 7], [72, 80, 7], [7, 7, 7]])
    between = separations[np.ix_(kinds, kinds)] * ~np.eye(5, dtype=bool)
    zeros = np.zeros(5, dtype=np.int64)
    setups = SetupTimes(np.arange(5), zeros, zeros, between)
    groups = Groups.of(replace(job_costs(p=zeros, d=0), setups=setups))
    assert groups.of_job.tolist() == kinds
    assert groups.times.between.tolist() == [[96, 200, 7], [72, 80, 7], [7, 7, 0], [0, 0, 0]]


def test_the_triangle_inequality_is_that_leaving_out_a_job_never_adds_setup_time():
    verdicts = set()
    for seed in range(SEEDS):
        if (setups := case("tardiness", seed)[0].setup_times) is None:
            continue
        verdicts.add(obeys := obeys_triangle_inequality(setups))
        for size, job in product((2, 3), range(2)):
            for jobs in permutations(range(len(setups.family)), size) if obeys else ():
                assert (
                    setups.before(np.delete(jobs, job)).sum() <= setups.before(np.array(jobs)).sum()
                )
    assert verdicts == {False, True}


def test_a_setup_that_follows_a_job_in_any_case_becomes_part_of_it():
    zeros, between = np.zeros(3, dtype=np.int64), np.array([[0, 5, 7], [3, 0, 9], [4, 4, 0]])
    costs = job_costs(p=zeros, d=np.array([1, 2, 30]), beta=1)
    form = normal_form(replace(costs, setups=SetupTimes(np.arange(3), zeros, zeros, between)))
    assert form.costs.p[form.numbers].tolist() == [5, 3, 4]


@pytest.mark.parametrize("unit", [2, 5])
def test_the_bound_in_a_longer_unit_is_at_most_the_optimum(monkeypatch, unit):
    monkeypatch.setattr(run, "search", only_time)
    monkeypatch.setattr(coarse_batches, "_unit", lambda *_: unit)
    monkeypatch.setattr(tuning, "FEW_JOBS", 0)
    step = next(step for step in plan.EXACT if step.run is coarse_batches.raise_bound)
    steps = [plan.FIRST_SCHEDULE, replace(step, pays=lambda form, _: bool(form.costs.setups))]
    positive_bounds = 0
    for objective, seed in product(("tardiness", "squared-tardiness", "late-jobs"), range(SEEDS)):
        _, view, optimum = case(objective, seed)
        if optimum is not None:
            bound = execute(view.costs, None, Budget(), [plan.SIMPLE_BOUND, *steps]).lower_bound
            assert bound + view.offset <= optimum, (objective, seed)
            simple = execute(view.costs, None, Budget(), [plan.SIMPLE_BOUND]).lower_bound
            positive_bounds += bound > simple
    assert positive_bounds > SEEDS // 5


def test_no_sequence_of_a_mix_costs_more_in_a_longer_unit():
    step = next(step for step in plan.EXACT if step.run is coarse_batches.raise_bound)
    draw, compared = np.random.default_rng(0), 0
    for seed in range(400):
        instance = random_mix(seed, objective="tardiness + 2*setup-cost + makespan + late-jobs")
        costs = translate(instance).costs
        for unit in (2, 3) if costs.setups and costs.traits in step.supports else ():
            sequence = respecting(costs.precedence, draw.permutation(costs.n))
            cost = costs.compiled.cost(sequence)
            assert coarse_batches.in_longer_unit(costs, unit).compiled.cost(sequence) <= cost, seed
            compared += cost < INFEASIBLE
    assert compared > 100


@pytest.mark.parametrize(("weight", "fits"), [(3, True), (2**60, False)])
def test_a_longer_unit_is_not_used_if_a_weight_would_overflow_in_it(weight, fits):
    jobs = [{"p": 9001 + 37 * j, "d": 5003 * j, "family": "AB"[j % 2]} for j in range(150)]
    [instance] = smrun.read(jobs, objective="tardiness", fields={"setup": 601})
    costs = translate(instance).costs
    form = normal_form(costs)
    heavy = form.costs.with_columns(beta=np.r_[form.costs.beta[:-1], weight])
    assert coarse_batches.pays(replace(form, costs=heavy), Budget(10)) == fits
