"""An instance in a form that can be edited: the dicts and lists of its JSON record.

Nothing here names a problem or a field other than `p`. What can be edited follows from the
declared fields, and the instance's constructor decides whether the outcome is valid.
"""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from itertools import count
from typing import Any, NamedTuple, Self

from smrun.core.errors import InputError
from smrun.core.fields import Field, Kind
from smrun.core.instance import Instance
from smrun.core.records import from_record, to_record
from smrun.core.times.rounding import simplest

Record = dict[str, Any]
Job = dict[str, Any]
Keys = tuple[str | int, ...]


class Entry(NamedTuple):
    """One number of a case: its field, and the keys that lead to it within the record."""

    field: str
    path: Keys


@dataclass(frozen=True)
class Case:
    """An edited instance. Every edit returns a new case.

    Attributes:
        origin: The instance from which the edits began.
        fields: The fields that may be edited.
        record: The record, in which every job has a name.
    """

    origin: Instance = field(compare=False)
    fields: Mapping[str, Field] = field(compare=False)
    record: Record

    @classmethod
    def of(cls, instance: Instance) -> Self:
        """The instance without its tags and its calendar, which edits would make untrue."""
        record = to_record(instance)
        record.update(name="worst", tags={})
        record.pop("calendar", None)
        jobs = enumerate(record["jobs"])
        record["jobs"] = [{"name": instance.job_name(index), **job} for index, job in jobs]
        return cls(instance, _editable_fields(instance), record)

    def instance(self) -> Instance | None:
        """The instance, or None if the edits have made it invalid."""
        try:
            return from_record(self.record if self.origin.job_names else self._renumbered())
        except InputError:
            return None

    @property
    def jobs(self) -> list[Job]:
        jobs: list[Job] = self.record["jobs"]
        return jobs

    def fields_of_kind(self, kind: Kind) -> list[str]:
        return [name for name, declared in self.fields.items() if declared.kind is kind]

    @cached_property
    def numbers(self) -> dict[Entry, int]:
        """Every number that may be edited, as a whole number of the origin's scaled units."""
        numbers = {}
        for name, declared in self.fields.items():
            unit = self._factor(name)
            jobs = ((("jobs", index), job) for index, job in enumerate(self.jobs))
            for keys, holder in jobs if declared.per_job else [((), self.record)]:
                for path, value in _numbers_in(holder.get(name), (*keys, name)):
                    numbers[Entry(name, path)] = int(value * unit)
        return numbers

    @property
    def date_fields(self) -> list[str]:
        """The fields that seem to be points in time, because they exceed every duration."""
        longest = self.origin.durations.max()
        times = self.fields_of_kind(Kind.TIME)
        late = (e.field for e, value in self.numbers.items() if abs(value) > longest)
        return [name for name in dict.fromkeys(late) if name in times and name != "p"]

    def with_numbers(self, numbers: Mapping[Entry, int]) -> Self:
        """The case with these numbers, each raised to its field's least valid value."""
        record = self.record
        for (name, path), value in numbers.items():
            least = self.fields[name].least
            valid = value if least is None else max(value, least)
            record = _replaced(record, path, simplest(Fraction(valid, self._factor(name))))
        return replace(self, record=record)

    def scaled(self, names: Collection[str], factor: Fraction) -> Self:
        """The case with all numbers of these fields multiplied, and rounded."""
        numbers = self.numbers.items()
        return self.with_numbers({e: round(v * factor) for e, v in numbers if e.field in names})

    def with_field(self, name: str, value: Any) -> Self:
        """The case with this value for a field of the instance. None leaves the field out."""
        return replace(self, record=_with_key(self.record, name, value))

    def with_job_field(self, job: int, name: str, value: Any) -> Self:
        """The case with this value for a field of one job. None leaves the field out."""
        jobs = list(self.jobs)
        jobs[job] = _with_key(jobs[job], name, value)
        return self.with_field("jobs", jobs)

    def with_jobs(self, jobs: list[Job]) -> Self:
        """The case with these jobs, and without precedence constraints on any others."""
        names = {job["name"] for job in jobs}
        return self.with_field("jobs", self._with_names(jobs, {name: name for name in names}))

    def unused_name(self) -> str:
        taken = {job["name"] for job in self.jobs}
        return next(name for name in map(str, count(1)) if name not in taken)

    def _renumbered(self) -> Record:
        numbers = {job["name"]: str(number) for number, job in enumerate(self.jobs, start=1)}
        return self.record | {"jobs": self._with_names(self.jobs, numbers)}

    def _with_names(self, jobs: list[Job], new_names: Mapping[str, str]) -> list[Job]:
        """Renames the jobs, and drops the predecessors that get no new name."""
        renamed = [job | {"name": new_names[job["name"]]} for job in jobs]
        for name in self.fields_of_kind(Kind.PRECEDENCE):
            for index, job in enumerate(renamed):
                kept = [new_names[other] for other in job.get(name, ()) if other in new_names]
                renamed[index] = _with_key(job, name, kept or None)
        return renamed

    def _factor(self, name: str) -> int:
        """How many of the origin's scaled units make one of the user's, in this field."""
        kind = self.fields[name].kind
        is_time = kind in (Kind.TIME, Kind.MATRIX)
        return self.origin.scale.time_factor if is_time else int(10 ** self.origin.places(kind))


def _editable_fields(instance: Instance) -> dict[str, Field]:
    """The fields that the instance does not leave at their default.

    So a search from weighted tardiness instances never adds release dates, for example. Flags and
    choices say which problem is posed, and so they stay too.
    """
    return {
        name: declared
        for name, declared in instance.fields().items()
        if declared.kind not in (Kind.FLAG, Kind.CHOICE) and _is_used(instance, name)
    }


def _is_used(instance: Instance, name: str) -> bool:
    declared = instance.fields()[name]
    if declared.default is None:
        return instance.has(name)
    value = instance.user_value(name)
    return any(entry != declared.default for entry in (value if declared.per_job else [value]))


def _numbers_in(value: Any, path: Keys) -> Iterator[tuple[Keys, int | Decimal | Fraction]]:
    """The numbers within a field's value, which may be a matrix, each with its path."""
    if isinstance(value, dict | list):
        for key, part in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _numbers_in(part, (*path, key))
    elif type(value) in (int, Decimal, Fraction):
        yield path, value


def _replaced(holder: Any, path: Keys, value: Any) -> Any:
    """A copy with `value` at the end of the path. It shares everything off the path."""
    key, copy = path[0], holder.copy()
    copy[key] = _replaced(holder[key], path[1:], value) if path[1:] else value
    return copy


def _with_key(holder: dict[str, Any], key: str, value: Any) -> dict[str, Any]:
    return {k: v for k, v in (holder | {key: value}).items() if v is not None}
