"""What `smrun stress` prints."""

import math
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from smrun.core.instance import Instance
from smrun.core.records import to_record
from smrun.core.result import Result, Stop
from smrun.formats.io.escaping import one_line
from smrun.formats.io.json_text import dumps
from smrun.formats.results.as_json import encode
from smrun.formats.results.grid import whole_table
from smrun.formats.results.jobs import readable_schedule
from smrun.formats.results.summary import levels_in_words, rejected_in_words
from smrun.runner.stress.search import Search
from smrun.runner.wording import counted


def status_line(search: Search) -> str:
    """The state of a running search, for a terminal."""
    trials = counted(search.trial_count, "trial")
    if search.worst is None:
        return f"{trials}, nothing found"
    trial = search.worst.trial
    found = "a failure" if trial.failure else f"{_percent(trial.distance)} above the optimum"
    return f"{trials}, {found} on {counted(trial.instance.n, 'job')}"


def headline(search: Search, algo: str) -> str:
    """The finding in words, without a final full stop."""
    if search.worst is None:
        compared = counted(search.compared, "instance")
        return one_line(f"{algo} was optimal on the {compared} compared")
    trial = search.worst.trial
    if trial.failure:
        what = trial.failure.removesuffix(".")
    elif trial.result.objective is None:
        what = f"{algo} finds no schedule, but the optimum is {trial.optimum}"
    else:
        cost, optimum = (levels_in_words(r.objectives) for r in (trial.result, trial.reference))
        what = f"{algo} costs {cost}, and the optimum is {optimum}"
        what += f": {_percent(trial.distance)} above it" if trial.distance < math.inf else ""
    if not trial.failure and trial.result.stop in (Stop.TIME_LIMIT, Stop.MEMORY_LIMIT):
        what += f". It was stopped at its {trial.result.stop.replace('_', ' ')}"
    return one_line(f"on {counted(trial.instance.n, 'job')}, {what}")


def as_text(search: Search, algo: str, repeat: str) -> str:
    """The finding, its instance, both schedules, and the command that repeats the search."""
    label = _finding(search).capitalize() if search.worst else "No finding"
    blocks = [f"{label}: {headline(search, algo)}."]
    if search.worst is not None:
        trial = search.worst.trial
        blocks += [_instance(trial.instance), *map(_schedule, (trial.result, trial.reference))]
        if not search.is_shrunk:
            blocks.append("Shrinking was cut short, so a simpler instance may show the same.")
    blocks.append(f"To repeat the search:\n  {one_line(repeat)}")
    return "\n\n".join(block.rstrip() for block in blocks)


def as_json(search: Search, algo: str, repeat: str) -> str:
    """One object, which has the same keys whatever was found."""
    trial = search.worst.trial if search.worst else None
    has_distance = trial and not trial.failure and trial.distance < math.inf
    return encode(
        {
            "finding": _finding(search),
            "n": trial and trial.instance.n,
            "objective": trial and trial.result.objective,
            "optimum": trial and trial.optimum,
            "distance": trial.distance if trial and has_distance else None,
            "message": headline(search, algo),
            "trials": search.trial_count,
            "compared": search.compared,
            "seed": search.settings.seed,
            "command": repeat,
            "instance": trial and to_record(trial.instance),
            "result": trial and trial.result.to_dict(),
            "reference": trial and trial.reference.to_dict(),
        }
    )


def _percent(distance: float) -> str:
    return f"{distance:.3g}%" if distance < 100 else f"{distance:,.0f}%"


def _finding(search: Search) -> str:
    if search.worst is None:
        return "none"
    return "failure" if search.worst.trial.failure else "distance"


def _instance(instance: Instance) -> str:
    record = to_record(instance)
    jobs, fields = record["jobs"], instance.fields()
    columns = [name for name in fields if any(name in job for job in jobs)]
    rows = [
        [instance.job_name(index), *(_cell(job.get(name)) for name in columns)]
        for index, job in enumerate(jobs)
    ]

    def lines() -> Iterator[str]:
        yield f"The instance ({instance.problem}, minimising {instance.minimises}):\n"
        yield from (f"{key} = {dumps(value)}\n" for key, value in record.items() if key in fields)
        yield from whole_table(["job", *columns], rows)

    return "".join(lines())


def _cell(value: Any) -> Any:
    if isinstance(value, Fraction):
        return str(value)
    return ", ".join(value) if isinstance(value, list) else value


def _schedule(result: Result) -> str:
    name = one_line(result.algo)
    if result.solution is None:
        return f"{name}: {result.status}, with no schedule."
    table = "".join(whole_table(*readable_schedule(result.instance, result.solution)))
    facts = [
        f"at a cost of {levels_in_words(result.objectives)}",
        rejected_in_words(result.rejected),
    ]
    return f"{name}: {result.status}, {one_line('; '.join(filter(None, facts)))}.\n{table}"
