"""`smrun stress`"""

import io
import logging
import math
import shlex
from contextlib import closing
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import Any

import click

from smrun.cli.batch import share_params
from smrun.cli.completion import complete_algo, complete_param
from smrun.cli.options import assignments, input_files, instance_options, percentage
from smrun.cli.output import refuse_to_overwrite
from smrun.cli.plugin_option import command_option, plugin_option
from smrun.cli.progress import progress
from smrun.cli.stress_findings import as_json, as_text, headline, status_line
from smrun.cli.stress_starts import DEFAULT_MAX_JOBS, starts_from
from smrun.core.errors import InputError, SmrunError
from smrun.core.instance import MAX_JOBS, Instance
from smrun.core.plugin import PluginFile, Plugins
from smrun.core.task import DEFAULT_MEMORY_LIMIT, Task
from smrun.formats import writing
from smrun.formats.io.atomic import is_standard_output
from smrun.runner.planning.command import Command
from smrun.runner.stress.case import Case
from smrun.runner.stress.search import Search, Settings
from smrun.runner.stress.trials import REFERENCE, TrialRunner

DEFAULT_SECONDS = 10.0
# A user's solver has no limit of its own, and one endless loop would end the search.
OWN_SOLVER_SECONDS = 1.0

_TYPED = "smrun.typed"
_log = logging.getLogger("smrun")


class _CommandWithTypedArguments(click.Command):
    """Remembers the arguments as they were typed, for the command that repeats the search."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        ctx.meta[_TYPED] = list(args)
        return super().parse_args(ctx, args)


@click.command(
    "stress", cls=_CommandWithTypedArguments, context_settings={"ignore_unknown_options": True}
)
@click.argument(
    "source", metavar="SET|FILE [SET'S OPTIONS]", nargs=-1, required=True, type=click.UNPROCESSED
)
@click.option(
    "--algo",
    "algos",
    metavar="NAME",
    multiple=True,
    shell_complete=complete_algo,
    help="The solver to test. Default: the only one that --plugin or --command brings.",
)
@click.option(
    "--param",
    "params",
    metavar="NAME=VALUE",
    multiple=True,
    shell_complete=complete_param,
    help="Set a parameter of the solver. May be repeated.",
)
@plugin_option
@command_option
@click.option(
    "--seconds",
    type=click.FloatRange(0, min_open=True),
    metavar="SECONDS",
    help=f"How long to search. Default: {DEFAULT_SECONDS:g}, unless --trials is given.",
)
@click.option("--trials", type=click.IntRange(1), metavar="N", help="How many instances to try.")
@click.option(
    "--seed",
    type=click.IntRange(0),
    default=0,
    metavar="N",
    help="The seed of the search, and of a stochastic solver. Default: 0.",
)
@click.option(
    "--max-jobs",
    type=click.IntRange(1, MAX_JOBS),
    metavar="N",
    help=f"The most jobs in a changed instance. Default: {DEFAULT_MAX_JOBS}, or the size that "
    "you give the set.",
)
@click.option(
    "--at-most",
    type=percentage,
    metavar="PERCENT",
    help="Exit with 1 if the solver can be further than this above the optimum.",
)
@click.option(
    "--time-limit",
    type=float,
    metavar="SECONDS",
    help="The time limit of each run. Default: the solver's own, "
    f"and {OWN_SOLVER_SECONDS:g} for yours.",
)
@click.option(
    "--memory-limit",
    type=float,
    metavar="MB",
    help=f"The memory limit of each run. Default: {DEFAULT_MEMORY_LIMIT:g}.",
)
@click.option(
    "--format", type=click.Choice(["table", "json"]), default="table", help="Default: table."
)
@click.option(
    "-o", "--output", type=click.Path(), metavar="FILE", help="Write the instance to this file."
)
@instance_options
@click.pass_context
def command(
    ctx: click.Context,
    /,
    source: tuple[str, ...],
    algos: tuple[str, ...],
    params: tuple[str, ...],
    plugins: list[PluginFile],
    programs: list[Command],
    seconds: float | None,
    trials: int | None,
    seed: int,
    max_jobs: int | None,
    at_most: float | None,
    time_limit: float | None,
    memory_limit: float | None,
    format: str,
    output: str | None,
    **selection: Any,
) -> None:
    """Search for the instance on which a solver is worst, and shrink it.

    It changes the instances of a set or a file, and compares the solver with `exact` on each.
    It stops at the first failure: an exception, an infeasible schedule, or a false cost or bound.
    Otherwise it reports the largest distance from the optimum.

    A set takes the options that `smrun generate SET --help` shows.

    \b
    Examples:
      smrun stress biskup --h 0.2 --algo ih
      smrun stress et --plugin mine.py --algo mine --seconds 20 -o worst.json
      smrun stress jobs.csv --objective tardiness --command ./solver --at-most 5
    """
    if at_most is not None and not at_most >= 0:
        raise InputError(f"--at-most must be a percentage of at least 0, not {at_most:g}")
    if seconds is not None and math.isnan(seconds):
        raise InputError("--seconds must be a number above 0, not nan")
    starts = starts_from(source, selection, seed)
    read = [*input_files(starts.files, selection), *(plugin.path for plugin in plugins)]
    refuse_to_overwrite(read, [output])
    first = next(starts.instances)
    target = _instance_format(output, first)

    own_solvers: Plugins = [*plugins, *programs]
    algo = _one_solver([*algos, *(program.name for program in programs)], plugins)
    shares = share_params([first.problem], [algo], assignments(params, "--param"), own_solvers)
    task = Task(
        first, algo, shares[first.problem, algo], seed, time_limit, memory_limit, own_solvers
    )
    settings = Settings(
        seed,
        max_jobs or starts.max_jobs,
        trials or math.inf,
        seconds or (math.inf if trials else DEFAULT_SECONDS),
        math.inf if at_most is None else at_most,
    )
    with closing(TrialRunner(_with_a_time_limit(task))) as runner:
        search, interrupted = Search(runner, settings), False
        try:
            with progress(1, status=lambda: status_line(search)):
                search.explore(chain([first], starts.instances))
                search.shrink()
        except KeyboardInterrupt:
            interrupted = True
    if search.worst is None and not search.compared:
        if interrupted:
            raise KeyboardInterrupt
        cause = search.refusal or f"{REFERENCE} proved no optimum. Allow more trials or fewer jobs"
        raise InputError(f"{algo} could not be compared on any instance: {cause}")

    repeat = _repeating_command(ctx.meta[_TYPED], seed, search.trial_count)
    click.echo((as_json if format == "json" else as_text)(search, algo, repeat))
    if output is not None:
        _write_instance(search, target, output)
    if interrupted:
        raise KeyboardInterrupt
    if search.worst and search.worst.trial.failure:
        raise SmrunError(headline(search, algo))
    if search.worst and search.worst.trial.distance > settings.at_most:
        raise SmrunError(f"{algo} can be more than {at_most:g}% above the optimum")


def _one_solver(named: list[str], plugins: list[PluginFile]) -> str:
    offered = [plugin.solver.name for file in plugins for plugin in file.load()]
    names = list(dict.fromkeys(named or offered))
    if not names:
        raise InputError("name the solver to test, with --algo, --plugin or --command")
    if len(names) > 1:
        raise InputError(f"stress tests one solver at a time. Choose one of {', '.join(names)}")
    return names[0]


def _with_a_time_limit(task: Task) -> Task:
    steps = task.method().steps
    is_users = any(step.solver.source in ("plugin", "command") for step in steps)
    if task.time_limit is None and is_users:
        return replace(task, time_limit=OWN_SOLVER_SECONDS)
    return task


def _instance_format(output: str | None, start: Instance) -> writing.Format:
    """Checks -o before the search, whose outcome would otherwise be lost."""
    if output is not None and is_standard_output(output):
        raise InputError("-o needs a file. With --format json, the output holds the instance")
    if output is not None and (writing.is_folder(output) or not Path(output).parent.is_dir()):
        raise InputError("-o needs a file in a folder that exists", output)
    target = writing.format_of(output) or writing.FORMATS["json"]
    if target.name != "json":
        like_a_finding = [Case.of(start).instance() or start]
        target.refuse_loss(like_a_finding, output)
        # A model for another solver is refused only while it is written.
        target.write(like_a_finding, io.BytesIO() if target.is_binary else io.StringIO())
    return target


def _write_instance(search: Search, target: writing.Format, output: str) -> None:
    if search.worst is None:
        _log.info("%s: not written, as nothing was found", output)
    else:
        writing.write([search.worst.trial.instance], target, output)
        seed = search.settings.seed
        hint = f". The solver had --seed {seed}" if seed else ""
        _log.info("%s: wrote the instance%s", output, hint)


def _repeating_command(typed: list[str], seed: int, trials: int) -> str:
    """The command as it was typed, with a count of trials in place of the clock."""
    kept, words = [], iter(typed)
    for word in words:
        option, has_value, _ = word.partition("=")
        if option not in ("--seconds", "--trials", "--seed"):
            kept.append(word)
        elif not has_value:
            next(words)
    return shlex.join(["smrun", "stress", *kept, "--seed", str(seed), "--trials", str(trials)])
