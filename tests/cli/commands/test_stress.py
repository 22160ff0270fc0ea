import json
import shlex
import sys
from itertools import permutations

import pytest

import smrun
from support.cli import smrun_cli
from support.experiments import write

WSPT = "order = sorted(range(instance.n), key=lambda j: -instance.w[j] / max(instance.p[j], 1e-9))"
COMPLETION = ("general", "--objective=completion", "--n=6", "--release=0", "--deadlines=0")
FREE_JOBS = (*COMPLETION, "--precedence=0")


@pytest.fixture
def stress(tmp_path):
    """Stresses a solver that is optimal for FREE_JOBS, until the given lines spoil it."""

    def search(*lines, source=FREE_JOBS, options=("--trials", 300), format="json"):
        body = "\n    ".join([WSPT, *lines, "return order"])
        head = "import os, smrun\n@smrun.solver\ndef mine(instance):"
        plugin = write(tmp_path, "mine.py", f"{head}\n    {body}")
        output = ("-o", tmp_path / "worst.json", "--format", format)
        result = smrun_cli("stress", *source, "--plugin", plugin, *options, *output)
        return result, json.loads(result.stdout) if format == "json" else None

    return search


def test_an_optimal_solver_gives_no_finding(stress, tmp_path):
    result, found = stress(options=("--trials", 100, "--at-most", 0))
    assert (result.exit_code, found["finding"], found["n"]) == (0, "none", None)
    assert 80 < found["compared"] <= found["trials"] == 100
    assert not (tmp_path / "worst.json").exists()


def test_shrinking_keeps_a_feasible_instance_feasible(stress, tmp_path):
    jobs = write(tmp_path, "jobs.csv", "p,deadline", "3,40", "5,40", "9,10")
    _, found = stress(source=(jobs, "--objective=completion"), options=("--trials", 1))
    assert (found["finding"], found["n"], found["reference"]["status"]) == ("failure", 2, "optimal")


def test_a_slow_start_does_not_use_up_the_seconds_of_the_search(stress):
    slow_once = "if not hasattr(os, 'slept'): import time; os.slept = time.sleep(0.6)"
    _, found = stress(slow_once, options=("--seconds", 0.5, "--time-limit", 10))
    assert found["trials"] > 1


@pytest.mark.parametrize(
    ("line", "n", "message"),
    [
        ("assert len(set(instance.p)) == instance.n", 2, "AssertionError"),
        ("if instance.n > 2: return order[1:]", 3, "mine failed"),
        ("return smrun.Schedule(order, [0] * instance.n)", 2, "infeasible schedule"),
        ("return smrun.Outcome(order, cost=0)", 1, "claimed a cost of 0"),
        (
            "order.reverse(); return smrun.Outcome(order, lower_bound=instance.evaluate(order))",
            2,
            "claims a lower bound",
        ),
        ("return smrun.Outcome(infeasible=True)", 1, "calls the instance infeasible"),
    ],
)
def test_a_failure_is_found_and_shrunk(stress, tmp_path, line, n, message):
    result, found = stress(line)
    assert (result.exit_code, found["finding"], found["n"]) == (1, "failure", n)
    assert message in found["message"]
    [instance] = smrun.read(tmp_path / "worst.json")
    assert (instance.n, max(*instance.p, *instance.w) <= 2) == (n, True)


def test_a_solver_that_refuses_every_instance_does_not_pass(stress):
    line = "raise smrun.core.errors.UnsuitableError('too hard')"
    result, _ = stress(line, options=("--trials", 5), format="table")
    assert result.exit_code == 2
    assert "mine could not be compared on any instance: too hard" in result.stderr


def test_instances_without_a_schedule_are_no_evidence(stress, tmp_path):
    jobs = write(tmp_path, "jobs.csv", "p,deadline", "400,6", "300,5", "300,5")
    source = (jobs, "--objective=flowtime")
    result, _ = stress("return None", source=source, options=("--trials", 2), format="table")
    assert (result.exit_code, "could not be compared" in result.stderr) == (2, True)


def test_shrinking_keeps_to_the_line_that_failed(stress):
    lines = ("if instance.n == 2: raise ValueError", "if instance.n > 3: raise ValueError")
    assert stress(*lines)[1]["n"] == 4


def test_times_that_are_no_finite_decimals_are_changed_and_shrunk(stress, tmp_path):
    jobs = write(tmp_path, "jobs.csv", "Job,Duration (h)", "A,0:20", "B,0:40", "C,0:10", "D,0:30")
    source = (jobs, "--objective=completion")
    result, _ = stress("order.reverse()", source=source, options=("--trials", 60), format="table")
    [instance] = smrun.read(tmp_path / "worst.json")
    assert (result.exit_code, "Distance" in result.stdout) == (0, True)
    assert 6 % instance.scale.time_factor == 0
    assert instance.p.min() == 0  # Reversing the order is worst if a job takes no time.


def test_a_crash_ends_only_the_worker(stress, tmp_path):
    jobs = write(tmp_path, "jobs.csv", "name,p", "A,0")
    result, found = stress("os._exit(3)", source=(jobs, "--objective=makespan"))
    assert (result.exit_code, found["finding"]) == (1, "failure")
    assert "its process died" in found["message"]


def test_a_failure_on_a_large_file_is_shrunk_with_its_names(stress, tmp_path):
    jobs = write(tmp_path, "jobs.csv", "name,p", *(f"order {j},{j}" for j in range(1, 61)))
    line = "assert not {'order 13', 'order 48'} <= set(instance.job_names)"
    _, found = stress(line, source=(jobs, "--objective=makespan"))
    assert [job["name"] for job in found["instance"]["jobs"]] == ["order 13", "order 48"]


def test_a_distance_is_true_gates_ci_and_repeats(tmp_path):
    search = ("stress", "ssmd", "--algo=ch1", "--max-jobs=5", "--format=json", "--seed", 3)
    result = smrun_cli(
        *search, "--trials=200", "--seconds", 60, "--at-most=1%", "-o", tmp_path / "worst.json"
    )
    found = json.loads(result.stdout)
    assert (result.exit_code, found["finding"]) == (1, "distance")
    [instance] = smrun.read(tmp_path / "worst.json")
    assert found["optimum"] == min(map(instance.evaluate, permutations(range(instance.n))))
    assert found["objective"] == smrun.solve(instance, "ch1").objective
    assert found["distance"] == pytest.approx(100 * (found["objective"] / found["optimum"] - 1))
    assert "--seconds" not in found["command"]
    again = json.loads(smrun_cli(*shlex.split(found["command"])[1:]).stdout)
    assert again["instance"] == found["instance"]


def test_the_text_has_both_schedules_and_a_distance_alone_is_no_failure(stress):
    result, _ = stress("order.reverse()", options=("--trials", 60), format="table")
    assert result.exit_code == 0
    for part in ("Distance: on 2 jobs", "mine: feasible", "exact: optimal", "--seed 0 --trials 60"):
        assert part in result.stdout


def test_a_program_is_stressed(tmp_path):
    code = "import json, sys\n[job] = json.load(sys.stdin)['jobs']\nprint(1)"
    program = write(tmp_path, "single.py", code)
    jobs = write(tmp_path, "jobs.csv", "name,p", "1,0", "2,0", "3,0")
    line = shlex.join([sys.executable, str(program)])
    result = smrun_cli("stress", jobs, "--objective=makespan", "--command", line, "--format=json")
    assert (result.exit_code, json.loads(result.stdout)["n"]) == (1, 2)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("et", "name the solver to test"),
        ("et --algo ils --algo dispatch", "one solver at a time"),
        ("biskp --algo ch", "Did you mean 'biskup'?"),
        ("biskup --algo ch --trails 5", "--trails"),
        ("biskup --algo ch --objective tardiness", "the set biskup has no option --objective"),
        ("biskup --algo ch --n 0", "from 1 to"),
        ("sch10.txt --algo ch --n 5", "has no option '--n'"),
        ("--n 5 et --algo ils", "name a set or a file first"),
        ("et --algo ils --at-most nan", "at least 0"),
        ("et --algo ils --seconds nan", "above 0"),
        ("et --algo ils -o worst.in", "cannot write in"),
        ("et --algo ils -o worst.lp", "late-jobs"),
        ("et --algo ils -o absent/worst.json", "a folder that exists"),
    ],
)
def test_bad_usage_is_refused(arguments, message):
    result = smrun_cli("stress", *arguments.split())
    assert result.exit_code == 2
    assert message in result.stderr


@pytest.mark.parametrize("objective", ["completion", "makespan then completion"])
def test_a_program_that_calls_a_worse_schedule_optimal_fails(tmp_path, objective):
    program = write(
        tmp_path,
        "boast.py",
        "import json, sys",
        "n = len(json.load(sys.stdin)['jobs'])",
        "print(json.dumps({'status': 'optimal', 'sequence': list(range(n))}))",
    )
    jobs = write(tmp_path, "jobs.csv", "p,w", "2,1", "1,1")
    command = shlex.join([sys.executable, str(program)])
    options = ("--objective", objective, "--command", command, "--trials", 1, "--format=json")
    found = json.loads(smrun_cli("stress", jobs, *options).stdout)
    assert (found["finding"], found["result"]["status"]) == ("failure", "optimal")
