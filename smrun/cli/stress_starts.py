"""The instances from which `smrun stress` starts: those of a set, or those of a file."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from random import Random
from typing import Any, NamedTuple

import click

from smrun.cli.options import read_instances
from smrun.cli.set_options import chosen_values, set_options
from smrun.core import registry
from smrun.core.errors import InputError, unknown_name
from smrun.core.instance import MAX_JOBS, Instance
from smrun.core.instance_set import InstanceSet
from smrun.core.params import Value
from smrun.formats.instance_sets import chosen_points

DEFAULT_MAX_JOBS = 10


class Starts(NamedTuple):
    """The instances in a random order, the files that they came from, and a size to search at."""

    instances: Iterator[Instance]
    files: list[str]
    max_jobs: int


def starts_from(words: Sequence[str], selection: Mapping[str, Any], seed: int) -> Starts:
    """Generates or reads the instances.

    Args:
        words: The name of a set, a problem or a file, followed by the set's options.
        selection: The values of `instance_options`.
        seed: Decides the order.

    Raises:
        InputError: The name is unknown, or an option is invalid.
    """
    name, *options = words
    if name.startswith("-") and name != "-":
        raise InputError(f"name a set or a file first, before {name}")
    # A problem's name stands for its first set.
    sets = {problem.name: problem.sets[0] for problem in registry.problems()}
    sets |= {each.name: each for problem in registry.problems() for each in problem.sets}
    if name in sets and not Path(name).is_file():
        return _generated(sets[name], options, selection, seed)
    if name.replace("-", "").isalnum() and not Path(name).exists():
        raise InputError(unknown_name("file or set", name, sets))
    if options:
        raise InputError(f"stress takes one set or file, and has no option '{options[0]}'")
    instances = read_instances([name], **selection)
    Random(seed).shuffle(instances)
    return Starts(iter(instances), [name], DEFAULT_MAX_JOBS)


def _generated(
    source: InstanceSet, options: list[str], selection: Mapping[str, Any], seed: int
) -> Starts:
    # Some of a set's options, such as -k, are also options for reading, and were parsed as such.
    for name, values in selection.items():
        if values and name != "fields":
            flag = f"--{name.replace('_', '-')}"
            if name not in source.params:
                raise InputError(f"the set {source.name} has no option {flag}")
            options += [flag, ",".join(values)]
    parser = click.Command(source.name, params=set_options(source), add_help_option=False)
    try:
        given = parser.make_context(source.name, options).params
    except click.UsageError as error:
        hint = f"See `smrun stress --help`, and for the set `smrun generate {source.name} --help`"
        raise InputError(f"{error.format_message()} {hint}") from None
    chosen = chosen_values(source, given, selection["fields"])
    points = chosen_points(source, chosen)

    sizes = [name for name, param in source.params.items() if param.about.most == MAX_JOBS]

    def size(point: Mapping[str, Value]) -> int:
        return sum(int(point[name] or 0) for name in sizes)

    if chosen.keys() & sizes:
        max_jobs = max(map(size, points))
    else:
        smallest = min(map(size, points))
        points, max_jobs = [point for point in points if size(point) == smallest], DEFAULT_MAX_JOBS
    Random(seed).shuffle(points)
    return Starts((source.function(**point) for point in points), [], max_jobs)
