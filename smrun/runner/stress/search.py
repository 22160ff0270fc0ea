"""The search for a solver's worst case: hill climbing from many starts, and then shrinking."""

import math
import time
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count
from random import Random
from typing import NamedTuple

from smrun.core.instance import Instance
from smrun.core.result import Stop
from smrun.runner.stress.case import Case
from smrun.runner.stress.changes import Changes
from smrun.runner.stress.shrinking import shrink
from smrun.runner.stress.trials import Trial, TrialRunner

# A climb ends after this many trials in a row that are no worse for the solver.
PATIENCE = 40
# A simpler instance is taken if it keeps this share of the largest distance that was found.
KEPT_SHARE = 0.9
MAX_SHRINKING_TRIALS = 5000
MIN_SHRINKING_SECONDS = 30.0


@dataclass(frozen=True)
class Settings:
    """How to search.

    Attributes:
        seed: The seed of the random changes.
        max_jobs: The most jobs that a changed instance may have.
        max_trials: The search ends after this many trials. Those of shrinking do not count.
        seconds: It also ends this long after its first trial. Shrinking comes on top.
        at_most: The distance, in percent, that the user tolerates. Shrinking does not take a
            finding from above it to below it.
    """

    seed: int
    max_jobs: int
    max_trials: float = math.inf
    seconds: float = math.inf
    at_most: float = math.inf


class Finding(NamedTuple):
    """A case, and the trial that was made on it."""

    case: Case
    trial: Trial


class Search:
    """Call `explore`, and then `shrink`. The attributes are valid at any moment, as after Ctrl-C.

    Attributes:
        worst: The worst case so far, or None while the solver has been optimal.
        trial_count: The trials of `explore`. With the seed, it repeats the search.
        compared: How many of them had a proven optimum to compare the solver with.
        refusal: The last reason that the solver gave for refusing an instance.
        is_shrunk: Whether shrinking has come to its end.
    """

    def __init__(self, runner: TrialRunner, settings: Settings) -> None:
        self.runner = runner
        self.settings = settings
        self.random = Random(settings.seed)
        self.worst: Finding | None = None
        self.trial_count = self.compared = 0
        self.refusal: str | None = None
        self.is_shrunk = False
        self._deadline = math.inf

    def explore(self, starts: Iterator[Instance]) -> None:
        """Looks for a failure, or else for the largest distance, until a limit is reached.

        Each start is tried as it is, and then a few of its jobs begin a climb. Every other climb
        goes on from the worst case so far. When the starts run out, they are used again.
        """
        seen: list[Changes] = []
        for turn in count():
            if self._is_over():
                return
            if (start := next(starts, None)) is not None:
                seen.append(self._changes(start))
                self._try(seen[-1].start)
            changes = seen[turn % len(seen)]
            self._climb(changes.sample(), changes)
            if self.worst and self._can_get_worse(self.worst):
                self._climb(self.worst.case, self._changes(self.worst.case.origin))

    def shrink(self) -> None:
        """Replaces the worst case by the simplest one that shows the same."""
        seconds = self.settings.seconds
        if seconds == math.inf and self.worst and self.worst.trial.result.stop is Stop.TIME_LIMIT:
            seconds = 0  # Each trial may take seconds, and a clock has already shaped the finding.
        deadline = time.monotonic() + max(seconds, MIN_SHRINKING_SECONDS)
        tried: set[Instance] = set()
        largest = self.worst.trial.distance if self.worst else 0.0

        def accepts(case: Case) -> bool:
            if (instance := case.instance()) is None or instance in tried:
                return False
            tried.add(instance)
            if shows_the_same := self._shows_the_same(trial := self.runner.make(instance), largest):
                self.worst = Finding(case, trial)
            return shows_the_same

        def may_go_on() -> bool:
            return len(tried) < MAX_SHRINKING_TRIALS and time.monotonic() < deadline

        if self.worst:
            shrink(self.worst.case, accepts, may_go_on)
        self.is_shrunk = may_go_on()

    def _shows_the_same(self, trial: Trial, largest_distance: float) -> bool:
        assert self.worst is not None
        if self.worst.trial.failure:
            # Where no schedule exists, any sequence fails, and the solver's own fault is hidden.
            has_lost_schedule = trial.is_infeasible and not self.worst.trial.is_infeasible
            return trial.failure_kind == self.worst.trial.failure_kind and not has_lost_schedule
        if trial.failure:  # A failure matters more than any distance.
            return True
        stays_above = largest_distance <= self.settings.at_most or (
            trial.distance > self.settings.at_most
        )
        return stays_above and trial.distance >= KEPT_SHARE * largest_distance

    def _climb(self, case: Case, changes: Changes) -> None:
        """Keeps each change that is at least as bad for the solver, so that it crosses plateaus."""
        candidate, distance, steps_without_gain = case, 0.0, 0
        while steps_without_gain < PATIENCE and not self._is_over():
            trial = self._try(candidate)
            steps_without_gain += 1
            if trial is not None and trial.distance >= distance:
                steps_without_gain = 0 if trial.distance > distance else steps_without_gain
                case, distance = candidate, trial.distance
            candidate = changes.changed(case)

    def _try(self, case: Case) -> Trial | None:
        """The trial of a case, or None if the case is invalid or the solver refuses it."""
        instance = case.instance()
        trial = None if instance is None else self.runner.make(instance)
        self.trial_count += 1
        if self.trial_count == 1:
            # The first trial starts the worker and imports the plugin, which can take seconds.
            self._deadline = time.monotonic() + self.settings.seconds
        if trial is None:
            return None
        if trial.severity > (self.worst.trial.severity if self.worst else (False, 0.0)):
            self.worst = Finding(case, trial)
        if trial.is_refused:
            self.refusal = trial.result.error
            return None
        self.compared += trial.optimum is not None
        return trial

    def _changes(self, start: Instance) -> Changes:
        return Changes(Case.of(start), self.settings.max_jobs, self.random)

    def _can_get_worse(self, finding: Finding) -> bool:
        is_small = len(finding.case.jobs) <= self.settings.max_jobs
        return is_small and finding.trial.distance < math.inf

    def _is_over(self) -> bool:
        if self.worst and self.worst.trial.failure:
            return True
        return time.monotonic() >= self._deadline or self.trial_count >= self.settings.max_trials
