"""The gap of `exact` at 10,000 jobs, ten times the papers' largest size."""

from collections.abc import Iterator

from bench_large import gaps_and_costs, percentages
from harness import Measurement, with_peak_megabytes

STRIDES = {"cdd-ready": 21, "quadratic": 27, "et": 5}


def measurements() -> Iterator[Measurement]:
    for problem, stride in STRIDES.items():
        (gaps, _), megabytes = with_peak_megabytes(gaps_and_costs, problem, 10_000, stride, 60)
        yield percentages(f"exact, {problem}, n = 10,000, 60 s: gap", gaps, 3)
        yield Measurement("  peak memory", megabytes, 2048, "MB")
