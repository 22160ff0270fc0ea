"""How near `exact` comes to a proof at the papers' largest sizes.

The instances have a seed of their own, so none was seen while the engine was tuned.
"""

from collections.abc import Iterator
from statistics import mean

import smrun
from harness import Measurement, gap_percent, sampled, with_peak_megabytes
from smrun.core import registry

SEED = 11
SETS = {"cdd-ready": "biskup-ready", "quadratic": "valente", "et": "et"}
# A stride that shares no factor with the grid's axes visits every value of each. The gaps of `et`
# differ so much between its classes that all of them are run.
STRIDES = {"cdd-ready": 7, "quadratic": 7, "et": 1}
SEARCH_STRIDES = {"cdd-ready": 2, "quadratic": 3, "et": 5}  # within those samples, for `ils`


def bed(problem: str, n: int) -> list[smrun.Instance]:
    """One instance of each class, or for `cdd-ready` ten."""
    chosen = {} if problem == "cdd-ready" else {"k": 1}
    return list(registry.instance_set(SETS[problem]).instances(n=n, seed=SEED, **chosen))


def gaps_and_costs(
    problem: str, n: int, stride: int, time_limit: float
) -> tuple[list[float], list[float]]:
    instances = sampled(bed(problem, n), stride)
    results = [smrun.solve(instance, time_limit=time_limit) for instance in instances]
    return [gap_percent(r) for r in results], [float(r.objective or 0) for r in results]


def percentages(name: str, values: list[float], target: float) -> Measurement:
    each = " ".join(f"{value:.3f}" for value in values)
    return Measurement(f"{name}, mean of {len(values)}", mean(values), target, "%", remark=each)


def proofs(problem: str, n: int, share: float) -> Iterator[Measurement]:
    gaps, _ = gaps_and_costs(problem, n, 3, 10)
    name = f"exact, {problem}, n = {n}, 10 s: proven, of {len(gaps)}"
    yield Measurement(name, gaps.count(0), share * len(gaps), unit="", at_least=True)


def near_proofs(problem: str, n: int, mean_target: float, worst: float) -> Iterator[Measurement]:
    (gaps, costs), megabytes = with_peak_megabytes(gaps_and_costs, problem, n, STRIDES[problem], 10)
    yield percentages(f"exact, {problem}, n = {n}, 10 s: gap", gaps, mean_target)
    yield Measurement("  largest gap", max(gaps), worst, "%")
    yield Measurement("  peak memory", megabytes, 2048, "MB")
    if n == 1000:
        yield percentages("  gap after 1 s", gaps_and_costs(problem, n, STRIDES[problem], 1)[0], 5)
        yield search_quality(problem, n, costs)


def search_quality(problem: str, n: int, exact_costs: list[float]) -> Measurement:
    """How far `ils` is above the schedules that `exact` found in the same time."""
    cases = zip(sampled(bed(problem, n), STRIDES[problem]), exact_costs, strict=True)
    excesses = []
    for instance, cost in sampled(cases, SEARCH_STRIDES[problem]):
        searched = smrun.solve(instance, "ils", time_limit=10).objective or 0
        excesses.append(100 * max(float(searched) / cost - 1, 0))
    return percentages("  ils, 10 s: above exact's schedule", excesses, 0.1)


def measurements() -> Iterator[Measurement]:
    yield from proofs("cdd-ready", 200, 0.9)
    yield from proofs("quadratic", 250, 0.8)
    yield from near_proofs("cdd-ready", 500, 0.05, 0.3)
    yield from near_proofs("cdd-ready", 1000, 0.05, 0.3)
    yield from near_proofs("quadratic", 1000, 0.3, 2)
    yield from near_proofs("et", 1000, 0.3, 2)
