"""Geiger's weighted tardiness instances, which took Tanaka about two days each at 1000 jobs."""

from collections.abc import Iterator
from math import inf
from pathlib import Path
from statistics import mean, median

import public_sets
import smrun
from bench_large import percentages
from harness import Measurement, gap_percent, proof_time, with_peak_megabytes


def runs(files: list[Path], time_limit: float) -> list[tuple[float, float, float]]:
    """For each file: the seconds to a proof, the gap, and the percentage above the optimum."""
    rows = []
    for file in files:
        result = smrun.solve(public_sets.geiger(file), time_limit=time_limit)
        optimum = public_sets.published_optimum(file)
        excess = 100 * (float(result.objective or 0) / optimum - 1)
        rows.append((proof_time(result, optimum), gap_percent(result), excess))
    return rows


def proofs(name: str, seconds: list[float]) -> Iterator[Measurement]:
    proven = sum(s < inf for s in seconds)
    label = f"exact, geiger, {name}: proven, of {len(seconds)}"
    yield Measurement(label, proven, len(seconds), unit="", at_least=True)
    yield Measurement("  median time", median(seconds))
    yield Measurement("  mean time", mean(seconds))
    yield Measurement("  longest time", max(seconds))


def large(root: Path) -> Iterator[Measurement]:
    files = [root / f"geiger/wt_1000_{k}.txt" for k in range(1, 26)]
    seconds, gaps, excesses = map(list, zip(*runs(files, 10), strict=True))
    yield percentages("exact, geiger, n = 1000, 10 s: gap", gaps, 0.1)
    yield Measurement("  above the optimum, mean", mean(excesses), 0.001, "%")
    yield Measurement("  proven", sum(s < inf for s in seconds), unit="")

    unproven = [file for file, s in zip(files, seconds, strict=True) if s == inf]
    longer, megabytes = with_peak_megabytes(runs, unproven, 600)
    yield from proofs("10 minutes", [s for s in seconds if s < inf] + [row[0] for row in longer])
    yield Measurement("  peak memory of those that take over 10 s", megabytes, 2048, "MB")


def measurements() -> Iterator[Measurement]:
    if root := public_sets.folder():
        yield from large(root)
        primes = runs(sorted(root.glob("geiger/wt_100_prime_*.txt")), 30)
        yield from proofs("prime times, 30 s", [row[0] for row in primes])
