"""Simplifies a case, one edit at a time, for as long as it shows what was found.

Hypothesis is not used for this, because it shrinks only examples that it has drawn itself. A
case here descends from a user's file or from a paper's generator.
"""

from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial

from smrun.core.fields import Kind
from smrun.runner.stress.case import Case, Entry

Edit = Callable[[], Case]

_FACTORS = (Fraction(1, 10), Fraction(1, 3), Fraction(1, 2), Fraction(2, 3), Fraction(9, 10))


def shrink(case: Case, accepts: Callable[[Case], bool], may_go_on: Callable[[], bool]) -> None:
    """Offers ever simpler cases to `accepts`, and goes on from each one that it takes.

    It ends when no single edit is accepted, or when `may_go_on` returns False.
    """
    before = None
    while case != before:
        before = case
        for edits_of in (_fewer_jobs, _fewer_values, _smaller_fields, _smaller_numbers):
            edits, position = list(edits_of(case)), 0
            while position < len(edits):
                if not may_go_on():
                    return
                simpler = edits[position]()
                if simpler != case and accepts(simpler):
                    # The earlier edits have just failed, so they wait for the next round.
                    case, edits = simpler, list(edits_of(simpler))
                else:
                    position += 1


def _fewer_jobs(case: Case) -> Iterator[Edit]:
    """Removes half of the jobs, or a quarter, and so on down to a single job."""
    count = len(case.jobs) // 2
    while count:
        for first in range(0, len(case.jobs), count):
            yield partial(_without_jobs, case, range(first, first + count), shift_dates=False)
            yield partial(_without_jobs, case, range(first, first + count), shift_dates=True)
        count //= 2


def _without_jobs(case: Case, gone: range, shift_dates: bool) -> Case:
    """With `shift_dates`, the dates move up by the time that the removed jobs took."""
    rest = case.with_jobs([job for index, job in enumerate(case.jobs) if index not in gone])
    if not shift_dates:
        return rest
    durations = [value for entry, value in case.numbers.items() if entry.field == "p"]
    durations = durations if case.fields["p"].per_job else durations * len(case.jobs)
    saved, dates = sum(durations[gone.start : gone.stop]), case.date_fields
    positive = ((e, value) for e, value in rest.numbers.items() if e.field in dates and value > 0)
    return rest.with_numbers({entry: max(value - saved, 0) for entry, value in positive})


def _fewer_values(case: Case) -> Iterator[Edit]:
    """Leaves out optional values, precedence constraints, and families of a matrix."""
    for name, declared in case.fields.items():
        if declared.optional and not declared.per_job:
            yield partial(case.with_field, name, None)
        if declared.kind in (Kind.MATRIX, Kind.COST_MATRIX) and name in case.record:
            for family in range(len(case.record[name]["names"])):
                yield partial(_without_family, case, name, family)
        for index, job in enumerate(case.jobs if declared.per_job else ()):
            if declared.kind is Kind.PRECEDENCE:
                for gone in job.get(name, ()):
                    rest = [other for other in job[name] if other != gone]
                    yield partial(case.with_job_field, index, name, rest or None)
            elif declared.may_be_absent and not declared.structure:
                yield partial(case.with_job_field, index, name, None)


def _without_family(case: Case, name: str, family: int) -> Case:
    """Each list in a matrix, at any depth, has one item per family."""

    def without(value: object) -> object:
        if not isinstance(value, list):
            return value
        return [without(item) for index, item in enumerate(value) if index != family]

    return case.with_field(name, {key: without(part) for key, part in case.record[name].items()})


def _smaller_fields(case: Case) -> Iterator[Edit]:
    """Scales down all times together, all weights together, and then each field alone."""
    times = [*case.fields_of_kind(Kind.TIME), *case.fields_of_kind(Kind.MATRIX)]
    others = [name for name in case.fields if name not in times]
    for names in (times, others, *([name] for name in case.fields)):
        for factor in _FACTORS:
            yield partial(case.scaled, names, factor)


def _smaller_numbers(case: Case) -> Iterator[Edit]:
    def moved(entry: Entry, value: int) -> Case:
        return case.with_numbers({entry: value})

    for entry, value in case.numbers.items():
        sign, size = (1 if value > 0 else -1), abs(value)
        for smaller in (0, min(size, 1), size // 2, size * 7 // 8, max(size - 1, 0)):
            yield partial(moved, entry, sign * smaller)
