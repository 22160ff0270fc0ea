"""Writes instances in any format that can hold them without loss."""

import os
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from importlib import import_module
from pathlib import Path, PurePath
from typing import Any, TextIO

from smrun.core.errors import InputError, unknown_name
from smrun.core.instance import Instance
from smrun.core.units import Scale
from smrun.formats.instances import dot_in, job_rows, json_instances, sch, wt
from smrun.formats.io.atomic import atomic_binary, atomic_text, is_standard_output
from smrun.formats.io.text import PathLike, note, quoted

Instances = Sequence[Instance]


@dataclass(frozen=True)
class Format:
    """A file format that smrun writes."""

    name: str
    suffix: str
    write: Callable[[Instances, Any], None]
    is_binary: bool = False
    holds_one: bool = False
    # The only problem that it holds. Such formats are read by other programs, as whole numbers.
    problem: str | None = None
    # For a format without names: the names that reading gives, from a count and the file's name.
    names: Callable[[int, str], list[str]] | None = None
    # Any further reason why it cannot hold some instances.
    other_loss: Callable[[Instances], str | None] = lambda instances: None

    def loss(self, instances: Instances) -> str | None:
        """Why it cannot hold these instances, if it cannot."""
        if self.holds_one and len(instances) > 1:
            return (
                f"a file holds one instance, and there are {len(instances)}. "
                "Pick one, or write one file per instance with -o FOLDER/"
            )
        for instance in instances if self.problem else ():
            if instance.problem != self.problem:
                return f"it holds {self.problem}, and {quoted(instance.name)} is {instance.problem}"
            if instance.scale != Scale():
                return f"it holds whole numbers, and {quoted(instance.name)} has decimals"
            if instance.calendar is not None:
                return f"it has no place for the calendar of {quoted(instance.name)}"
            if self.names and instance.job_names:
                return f"it has no place for the job names of {quoted(instance.name)}"
        return self.other_loss(instances)

    def refuse_loss(self, instances: Instances, file: str | None = None) -> None:
        """Raises InputError if it cannot hold these instances."""
        if (reason := self.loss(instances)) is not None:
            raise InputError(f"cannot write {self.name}: {reason}", file)

    def keeps_names(self, instances: Instances, stem: str) -> bool:
        own = [instance.name for instance in instances]
        return self.names is None or self.names(len(instances), stem) == own


def _model(name: str, suffix: str) -> Format:
    def write_model(instances: Instances, stream: TextIO) -> None:
        import_module(f"smrun.formats.models.{name}").write(instances[0], stream)

    return Format(name, suffix, write_model, holds_one=True)


def _delimited(name: str, delimiter: str) -> Format:
    write_table = partial(job_rows.write_delimited, delimiter=delimiter)
    return Format(name, f".{name}", write_table, other_loss=job_rows.loss)


_FORMATS = (
    Format("json", ".json", json_instances.write),
    _delimited("csv", ","),
    _delimited("tsv", "\t"),
    Format(
        "xlsx",
        ".xlsx",
        job_rows.write_xlsx,
        is_binary=True,
        other_loss=partial(job_rows.loss, has_sheets=True),
    ),
    Format("sch", ".txt", sch.write, problem="cdd", names=sch.names, other_loss=sch.loss),
    Format("wt", ".txt", wt.write, problem="et", names=wt.names, other_loss=wt.loss),
    Format("in", ".in", dot_in.write, holds_one=True, problem="late-jobs"),
    _model("lp", ".lp"),
    _model("mps", ".mps"),
    _model("mathprog", ".mod"),
)
FORMATS = {each.name: each for each in _FORMATS} | {"ampl": _FORMATS[-1]}


def format_named(name: str) -> Format:
    """The format of this name. Raises InputError for an unknown one."""
    key = name.lower().removeprefix(".")
    if key not in FORMATS:
        raise InputError(unknown_name("format", name, FORMATS))
    return FORMATS[key]


def format_of(path: PathLike | None) -> Format | None:
    """The format that a file's name indicates, if any."""
    name = PurePath(path or "").name.lower()
    if benchmark := re.fullmatch(r"(sch|wt)\d.*\.txt", name):
        return FORMATS[benchmark[1]]
    suffix = PurePath(name).suffix
    return FORMATS.get("mathprog" if suffix == ".mod" else suffix.removeprefix("."))


def write(instances: Instances, target: Format, path: PathLike | None) -> None:
    """Writes instances to a file, whole or not at all, or to standard output if `path` is None.

    Raises:
        InputError: The format would lose data, or the file cannot be written.
    """
    target.refuse_loss(instances)
    if target.is_binary and is_standard_output(path) and os.isatty(1):
        raise InputError(f"{target.name} is not text: name a file with -o")
    with atomic_binary(path) if target.is_binary else atomic_text(path) as stream:
        target.write(instances, stream)
    if path is not None and not is_standard_output(path):
        _note_what_changes(instances, target, os.fspath(path))


def is_folder(path: str | None) -> bool:
    """Whether the path ends with a slash or is an existing folder."""
    return path is not None and (path.endswith(("/", os.sep)) or Path(path).is_dir())


def made_folder(path: str) -> Path:
    """The folder, which is created if it does not exist."""
    try:
        Path(path).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder: {str(error.strerror).lower()}", path) from None
    return Path(path)


def write_each(instances: Instances, target: Format, folder: str) -> None:
    """Writes one file per instance, named after it."""
    files: dict[str, tuple[str, Instance]] = {}  # by lower-case name: some file systems ignore case
    for instance in instances:
        name = (re.sub(r"[^\w.=+]+", "-", instance.name).strip("-.") or "instance") + target.suffix
        if name.lower() in files:
            raise InputError(f"two instances would both be written to {name}")
        target.refuse_loss([instance])
        files[name.lower()] = name, instance
    for name, instance in files.values():
        write([instance], target, made_folder(folder) / name)


def _note_what_changes(instances: Instances, target: Format, file: str) -> None:
    stem = PurePath(file).stem
    if not target.keeps_names(instances, stem):
        note(
            file,
            f"{target.name} holds no instance names or tags: they come from the file's name",
        )
    if target.name == "wt" and wt.size_in_name(stem) != instances[0].n:
        note(file, f"wt does not state its size: read it with --set n={instances[0].n}")
