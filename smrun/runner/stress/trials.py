"""One trial: a solver and `exact` run on an instance, and their results are compared."""

import math
import re
from dataclasses import dataclass, replace
from fractions import Fraction

from smrun.core.instance import Instance
from smrun.core.result import Result, Status, Stop
from smrun.core.task import Task
from smrun.core.units import Number
from smrun.formats.results.summary import levels_in_words
from smrun.runner.execution.pool import Pool

REFERENCE = "exact"
# A small instance takes milliseconds. This limit is for the starts, which can be large.
REFERENCE_SECONDS = 2.0


@dataclass(frozen=True)
class Trial:
    """The results of the solver and of the reference on one instance."""

    result: Result
    reference: Result

    @property
    def instance(self) -> Instance:
        return self.result.instance

    @property
    def is_refused(self) -> bool:
        """Whether the solver has declared that it cannot take this instance."""
        return self.result.stop is Stop.REFUSED

    @property
    def is_infeasible(self) -> bool:
        return self.reference.status is Status.INFEASIBLE

    @property
    def optimum(self) -> Number | None:
        return self.reference.objective if self.reference.status is Status.OPTIMAL else None

    @property
    def failure(self) -> str | None:
        """What either of the two did wrong, if anything."""
        for one, other in ((self.result, self.reference), (self.reference, self.result)):
            if cause := _fault(one, other):
                return cause
        return None

    @property
    def failure_kind(self) -> str | None:
        """Tells one bug from another, by the start of the message and the line that raised it."""
        if self.failure is None:
            return None
        start = re.sub(r"[-\d.]", "", self.failure).split(": ")[:2]
        return " ".join([*start, *re.findall(r"\(at [^()]*:\d+\)$", self.failure)])

    @property
    def distance(self) -> float:
        """How far the solver is above the optimum, in percent of it; 0 if that is not known.

        It is infinite if the optimum is 0, or if the solver misses that a schedule exists. Of
        several levels, the first that differs counts.
        """
        if self.optimum is None or self.is_refused:
            return 0.0
        if self.result.objective is None:
            return math.inf
        levels = zip(self.result.objectives or (), self.reference.objectives or (), strict=True)
        cost, optimum = next((pair for pair in levels if pair[0] != pair[1]), (0, 0))
        best, excess = Fraction(optimum), Fraction(cost) - Fraction(optimum)
        return float(100 * excess / abs(best)) if best else math.inf if excess else 0.0

    @property
    def severity(self) -> tuple[bool, float]:
        """Orders trials: any failure is worse than any distance."""
        return (True, 0.0) if self.failure else (False, self.distance)


def _fault(result: Result, other: Result) -> str | None:
    """What is wrong with `result`, in itself or in the light of the other's schedule."""
    if result.status is Status.ERROR:
        return None if result.stop is Stop.REFUSED else f"{result.algo} failed: {result.error}"
    if other.objective is None:
        return None
    refutation = f"but {other.algo} has a schedule that costs {levels_in_words(other.objectives)}"
    if result.status is Status.INFEASIBLE:
        return f"{result.algo} calls the instance infeasible, {refutation}"
    if result.lower_bound is not None and result.lower_bound > other.objective:
        return f"{result.algo} claims a lower bound of {result.lower_bound}, {refutation}"
    if result.status is Status.OPTIMAL and (result.objectives or []) > (other.objectives or []):
        return f"{result.algo} calls {levels_in_words(result.objectives)} optimal, {refutation}"
    return None


class TrialRunner:
    """Makes trials on a worker process, which is replaced if a solver crashes or hangs it."""

    def __init__(self, task: Task) -> None:
        """`task` gives the solver with its parameters and limits. Its instance is not used."""
        self.task = task
        self.pool: Pool[int] = Pool([], 1)

    def make(self, instance: Instance) -> Trial:
        reference = Task(instance, REFERENCE, time_limit=REFERENCE_SECONDS)
        results = dict(self.pool.run(enumerate([replace(self.task, instance=instance), reference])))
        return Trial(results[0], results[1])

    def close(self) -> None:
        self.pool.close()
