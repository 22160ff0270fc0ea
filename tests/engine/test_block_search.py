"""The local search under set-ups, and its choice among schedules of equal cost."""

from itertools import pairwise, permutations
from random import Random

import numpy as np
import pytest

import smrun
from problems.general.reference import OBJECTIVES, random_instance
from smrun._kernels.budget import Budget
from smrun.engine.model.costs import INFEASIBLE
from smrun.engine.search.local_search import search, with_less_setup_time
from smrun.problems.general.translation import translate


def in_families(n, objective, latest_due, families=4, seed=0, **fields):
    rng = Random(seed)
    names = [f"F{k}" for k in range(families)]
    jobs = [
        {"p": rng.randint(5, 40), "w": rng.randint(1, 3), "d": rng.randint(*latest_due)}
        | {"family": names[j % families]}
        for j in range(n)
    ]
    between = [[0 if a == b else rng.randint(10, 19) for b in names] for a in names]
    setups = {"names": names, "between": between}
    record = {"problem": "general", "objective": objective, "jobs": jobs, "setups": setups}
    return smrun.read(record | fields)[0]


def sequence_of(result):
    return [int(name) - 1 for name in result.sequence]


def changeovers(instance, result):
    return np.count_nonzero(np.diff(instance.setup_times.family[sequence_of(result)]))


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_of_the_optimal_sequences_one_with_the_least_setup_time_is_found(objective):
    for seed in range(25):
        costs = translate(random_instance(seed, n=5, objective=objective, setups=True)).costs
        if costs.setups is None:
            continue
        ranked = [
            (costs.compiled.cost(order), costs.setups.before(order).sum(), order)
            for order in map(np.array, permutations(range(costs.n)))
        ]
        best = min(entry[:2] for entry in ranked)
        if best[0] < INFEASIBLE:
            start = max((e for e in ranked if e[0] == best[0]), key=lambda e: e[1])[2]
            schedule, cost = with_less_setup_time(costs, start, Budget(), 60)
            assert (cost, costs.setups.before(schedule.sequence).sum()) == best, seed


@pytest.mark.parametrize("algo", ["exact", "ils"])
@pytest.mark.parametrize("objective", ["tardiness", "late-jobs", "max-tardiness"])
def test_with_no_job_late_each_family_runs_once(algo, objective):
    instance = in_families(40, objective, (2000, 3000))
    result, again = smrun.solve(instance, algo), smrun.solve(instance, algo)
    assert (result.objective, result.status, result.stop) == (0, "optimal", "finished")
    assert changeovers(instance, result) == 3
    assert result.sequence == again.sequence


def test_ties_are_broken_after_the_time_limit_too():
    result = smrun.solve(in_families(60, "late-jobs", (100, 600)), "ils", time_limit=0.05)
    assert result.details["steps"][-1]["name"] == "less set-up time"


@pytest.mark.parametrize("objective", ["tardiness", "late-jobs"])
@pytest.mark.parametrize("families", [3, 14])
def test_the_search_reaches_the_proven_optimum(objective, families):
    for seed in range(3):
        instance = in_families(14, objective, (30, 300), families, seed)
        optimum = smrun.solve(instance)
        assert optimum.status == "optimal"
        assert search(translate(instance).costs, None, Budget(), seed, 500)[1] == optimum.objective


def test_jobs_that_can_never_be_on_time_are_all_late():
    instance = in_families(30, "late-jobs", (0, 4))
    schedule, cost = search(translate(instance).costs, None, Budget(), 0, 100)
    assert (sorted(schedule.sequence), cost) == (list(range(30)), instance.w.sum())


def with_setups_of_their_own(n, seed):
    """Only the changeovers along one hidden order are free, and that order has no job late."""
    rng = Random(seed)
    hidden = rng.sample(range(n), n)
    names = [f"F{j}" for j in range(n)]
    between = [[0 if a == b else rng.randint(1, 30) for b in range(n)] for a in range(n)]
    for a, b in pairwise(hidden):
        between[a][b] = 0
    jobs = [{"p": 10, "d": 10 * n, "family": name} for name in names]
    setups = {"names": names, "between": between, "initial": [0] * n}
    record = {"problem": "general", "objective": "tardiness", "jobs": jobs, "setups": setups}
    return smrun.read(record)[0], hidden


@pytest.mark.parametrize("seed", range(3))
def test_the_nearest_successors_lead_to_a_hidden_order(seed):
    instance, hidden = with_setups_of_their_own(40, seed)
    schedule, cost = search(translate(instance).costs, None, Budget(), seed, 2000)
    assert (list(schedule.sequence), cost) == (hidden, 0)


@pytest.mark.parametrize("objective", ["tardiness", "late-jobs"])
def test_a_seed_and_a_number_of_kicks_give_one_result_under_any_ample_limit(objective):
    costs = translate(in_families(60, objective, (100, 1200), families=8)).costs
    one, other = (search(costs, None, budget, 5, 150)[0] for budget in (Budget(), Budget(60)))
    assert list(one.sequence) == list(other.sequence)


def test_deadlines_are_met_from_a_start_whose_overruns_add_up_to_more_than_64_bits():
    n, p = 60, 2**54
    jobs = [{"p": p, "deadline": (n - j) * p} for j in range(n)]
    [instance] = smrun.read(jobs, objective="makespan")
    schedule, _ = search(translate(instance).costs, np.arange(n), Budget(), 0, 200)
    assert list(schedule.sequence) == list(reversed(range(n)))
