"""The random changes that lead from one case to the next."""

from collections.abc import Callable
from fractions import Fraction
from random import Random

from smrun.core.fields import Kind
from smrun.runner.stress.case import Case

# A number may grow to this multiple of the largest that its field had at the start, and always
# to `_LEAST_CEILING`. Without a limit, the search would only make numbers ever larger.
_GROWTH = 2
_LEAST_CEILING = 20
_FACTORS = (Fraction(1, 4), Fraction(1, 2), Fraction(4, 5), Fraction(5, 4), Fraction(2))


class Changes:
    """Draws changes to `start` and to the cases that descend from it."""

    def __init__(self, start: Case, max_jobs: int, random: Random) -> None:
        self.start = start
        self.max_jobs = max_jobs
        self.random = random
        self.largest: dict[str, int] = {}
        for entry, value in start.numbers.items():
            so_far = self.largest.get(entry.field, _LEAST_CEILING)
            self.largest[entry.field] = max(so_far, _GROWTH * abs(value))

    def sample(self) -> Case:
        """A random few of the start's jobs, with dates that are as tight as they were before."""
        jobs = self.start.jobs
        size = min(len(jobs), self.random.randint(min(2, self.max_jobs), self.max_jobs))
        kept = [jobs[index] for index in sorted(self.random.sample(range(len(jobs)), size))]
        share = Fraction(size, len(jobs))
        return self.start.with_jobs(kept).scaled(self.start.date_fields, share)

    def changed(self, case: Case) -> Case:
        """The case after one change or a few. It need not be valid."""
        weights: dict[Callable[[Case], Case], int] = {
            self._change_number: 10,
            self._scale_field: 2,
            self._copy_value: 3,
            self._add_job: 2,
            self._remove_job: 1,
            self._move_job: 1,
            self._change_label: 2 if case.fields_of_kind(Kind.LABEL) else 0,
            self._toggle_arc: 3 if case.fields_of_kind(Kind.PRECEDENCE) else 0,
        }
        count = self.random.choice((1, 1, 2, 3))
        for change in self.random.choices(list(weights), list(weights.values()), k=count):
            case = change(case)
        return case

    def _change_number(self, case: Case) -> Case:
        name = self._field_with_numbers(case)
        entry = self.random.choice([entry for entry in case.numbers if entry.field == name])
        value, largest = case.numbers[entry], self.largest[name]
        step = self.random.randint(1, 1 + abs(value) // 4)
        candidates = (
            value + self.random.choice((-1, 1)),
            value + self.random.choice((-step, step)),
            self.random.choice((value // 2, value * 2)),
            self.random.randint(0, largest),
            self.random.choice((0, 1, largest)),
        )
        return case.with_numbers({entry: self._limited(name, self.random.choice(candidates))})

    def _scale_field(self, case: Case) -> Case:
        name, factor = self._field_with_numbers(case), self.random.choice(_FACTORS)
        own = ((entry, value) for entry, value in case.numbers.items() if entry.field == name)
        return case.with_numbers({e: self._limited(name, round(v * factor)) for e, v in own})

    def _copy_value(self, case: Case) -> Case:
        """Makes a tie, moves a job to another family, or gives or takes an optional value."""
        names = [name for name, declared in case.fields.items() if declared.per_job]
        name, source = self.random.choice(names), self.random.choice(case.jobs)
        if self.random.random() < 0.2:  # brings back a value that the case has lost
            source = self.random.choice(self.start.jobs)
        return case.with_job_field(self._job(case), name, source.get(name))

    def _add_job(self, case: Case) -> Case:
        if len(case.jobs) >= self.max_jobs:
            return self._remove_job(case)
        model = self.random.choice(self.random.choice((case.jobs, self.start.jobs)))
        return case.with_jobs([*case.jobs, model | {"name": case.unused_name()}])

    def _remove_job(self, case: Case) -> Case:
        gone = self._job(case)
        return case.with_jobs([*case.jobs[:gone], *case.jobs[gone + 1 :]] or case.jobs)

    def _move_job(self, case: Case) -> Case:
        """The order of the jobs decides the ties of many solvers."""
        jobs = list(case.jobs)
        jobs.insert(self._job(case), jobs.pop(self._job(case)))
        return case.with_jobs(jobs)

    def _change_label(self, case: Case) -> Case:
        name = self.random.choice(case.fields_of_kind(Kind.LABEL))
        label = self.random.choice(case.fields[name].labels)
        return case.with_job_field(self._job(case), name, label)

    def _toggle_arc(self, case: Case) -> Case:
        name, job = self.random.choice(case.fields_of_kind(Kind.PRECEDENCE)), self._job(case)
        before = {*case.jobs[job].get(name, ())} ^ {self.random.choice(case.jobs)["name"]}
        return case.with_job_field(job, name, sorted(before) or None)

    def _field_with_numbers(self, case: Case) -> str:
        """Each field is as likely as any other, so that a matrix does not take all the changes."""
        return self.random.choice(list(dict.fromkeys(entry.field for entry in case.numbers)))

    def _job(self, case: Case) -> int:
        return self.random.randrange(len(case.jobs))

    def _limited(self, name: str, value: int) -> int:
        return max(-self.largest[name], min(value, self.largest[name]))
