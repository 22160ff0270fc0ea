"""The sentences with which a report opens: what agrees with the paper, what does not, and why."""

from collections.abc import Iterable, Iterator

from smrun.core.errors import listed
from smrun.report.results import Results
from smrun.report.tables.table import Agreement, Table
from smrun.report.tables.verdicts import Outcome, TableVerdict, verdicts_on
from smrun.runner.wording import counted

# The least share of the judged values that must agree for each wording.
_DEGREES = ((0.75, "is reproduced on the whole"), (0.25, "is reproduced in part"))
_COMMON_OPENERS = ("A", "An", "It", "Its", "Our", "Some", "The", "This", "We")
_MAX_CAUSES = 2
_MAX_SOLVERS = 6


def opening(results: Results, tables: list[Table]) -> str:
    """A short paragraph on the whole experiment. `tables` must be all of its tables."""
    verdicts = verdicts_on(tables)
    tests = [verdict for verdict in verdicts if _tests_the_paper(verdict)]
    if tests:
        sentences = [_overall(results, tests), _what_agrees(tests), _what_differs(verdicts)]
    else:
        sentences = [*_without_tests(verdicts), _solvers_compared(results)]
    return " ".join(filter(None, sentences))


def _tests_the_paper(verdict: TableVerdict) -> bool:
    is_meant_to_differ = verdict.table.is_deliberate and not verdict.agrees
    return not (is_meant_to_differ or verdict.table.has_only_published_times)


def _overall(results: Results, tests: list[TableVerdict]) -> str:
    judged = [verdict for verdict in tests if verdict.is_conclusive]
    is_quick = results.config.source.size == "quick"
    if 2 * len(judged) < len(tests):
        subject = "A quick run" if is_quick else "This run"
        vague = sum(verdict.agrees and not verdict.is_conclusive for verdict in tests)
        others = f", and in {vague} more the noise would hide most differences" if vague else ""
        remedy = "; leave out `--quick` to judge more" if is_quick else ""
        return (
            f"{subject} cannot show whether the paper is reproduced: it has enough runs to judge "
            f"{len(judged)} of {counted(len(tests), 'table')}{others}{remedy}."
        )
    total = sum(verdict.count(*Agreement) for verdict in judged)
    equal = sum(verdict.count(Agreement.EQUAL) for verdict in judged)
    agreeing = equal + sum(verdict.count(Agreement.WITHIN_NOISE) for verdict in judged)
    degree = next((d for least, d in _DEGREES if agreeing >= least * total), "is not reproduced")
    # A table that could not be judged must not make the verdict better than it would otherwise be.
    degree = "is reproduced" if all(verdict.agrees for verdict in tests) else degree
    published = sum(len(verdict.table.comparable()) + verdict.table.not_run for verdict in tests)
    subject = "As far as a quick run shows, the paper" if is_quick else "The paper"
    counts = f"{agreeing} of {counted(total, 'value')} agree"
    counts += f", {equal} to the last printed digit" if equal else ""
    counts += f", and {published - total} more not judged" if total < published else ""
    return f"{subject} {degree}: {counts}."


def _what_agrees(tests: list[TableVerdict]) -> str:
    groups = _grouped((extent, verdict) for verdict in tests if (extent := _extent(verdict)))
    clauses = [f"{_names(own)} {_verb(own, 'is', 'are')} {extent}" for extent, own in groups]
    return "; ".join(clauses) + "." if clauses else ""


def _extent(verdict: TableVerdict) -> str:
    """How far the table agrees, or nothing if no part of it is known to."""
    if verdict.agrees and verdict.is_conclusive:
        return str(verdict.outcome)
    if verdict.outcome is Outcome.NOT_JUDGED and verdict.agreeing_rows:
        return f"{verdict.agreeing_rows}, and otherwise not judged"
    return verdict.agreeing_rows


def _what_differs(verdicts: list[TableVerdict]) -> str:
    differing = [verdict for verdict in verdicts if verdict.outcome is Outcome.DIFFERS]
    groups = _grouped((verdict.table.cause, verdict) for verdict in differing)
    groups.sort(key=lambda group: -_cells_outside(group[1]))
    clauses = [
        f"{_difference(own)} ({_as_clause(cause) or 'the cause is not known'})"
        for cause, own in groups[:_MAX_CAUSES]
    ]
    if others := [verdict for _, own in groups[_MAX_CAUSES:] for verdict in own]:
        clauses.append(f"{_difference(others)} (see below)")
    if meant := [verdict for verdict in verdicts if verdict.outcome is Outcome.BY_DESIGN]:
        cause = _as_clause(meant[0].table.cause)
        are_alike = len({verdict.table.cause for verdict in meant}) == 1
        verb = _verb(meant, "differs", "differ")
        clauses.append(f"{_names(meant)} {verb} by design ({cause if are_alike else 'see below'})")
    return "; ".join(clauses) + "." if clauses else ""


def _as_clause(sentence: str) -> str:
    """Only a common word loses its capital, because any other may be a name."""
    first, space, rest = sentence.removesuffix(".").partition(" ")
    return (first.lower() if first in _COMMON_OPENERS else first) + space + rest


def _difference(verdicts: list[TableVerdict]) -> str:
    cells = _cells_outside(verdicts)
    extent = counted(cells, "value") if cells else "a mean"
    return f"{_names(verdicts)} {_verb(verdicts, 'differs', 'differ')} in {extent}"


def _without_tests(verdicts: list[TableVerdict]) -> Iterator[str]:
    if verdicts and all(verdict.table.has_only_published_times for verdict in verdicts):
        yield "The paper's tables hold only times from another machine, which cannot be judged."
    elif differences := _what_differs(verdicts):
        yield differences


def _solvers_compared(results: Results) -> str:
    """How often each solver reaches the published value, or else the best that any run found."""
    runs = results.runs
    has_published = results.config.sections.experiment.best_known is not None
    proven = runs["status"].isin(["optimal", "infeasible"]).groupby(runs["_instance"]).any()
    if has_published:
        runs = runs[runs["details.published"].notna()]
        reaches = runs["objective"].astype(float) <= runs["details.published"]
    else:
        reaches = runs["_cost"] == runs.groupby("_content")["_cost"].transform("min")
    if runs.empty:
        return ""
    proofs = f"{proven.sum()} of {counted(len(proven), 'instance')}"
    or_none = ", or that no schedule exists," if (runs["status"] == "infeasible").any() else ""
    sentences = [f"The optimum{or_none} is proven for {proofs}."]
    groups = reaches.fillna(False).groupby(runs["solver"], observed=True, sort=False)
    by_solver = groups.agg(["sum", "size"])
    if has_published or len(by_solver) > 1:
        ranked = sorted(by_solver.itertuples(name=None), key=lambda row: -row[1] / row[2])
        shares = [f"{name} in {hits} of {counted(size, 'run')}" for name, hits, size in ranked]
        shown = listed(shares[:_MAX_SOLVERS])
        rest = ", and no more often by the others" if len(shares) > _MAX_SOLVERS else ""
        target = "published value" if has_published else "best cost found"
        sentences.append(f"The {target} is reached by {shown}{rest}.")
    return " ".join(sentences)


def _grouped(pairs: Iterable[tuple[str, TableVerdict]]) -> list[tuple[str, list[TableVerdict]]]:
    groups: dict[str, list[TableVerdict]] = {}
    for key, verdict in pairs:
        groups.setdefault(key, []).append(verdict)
    return list(groups.items())


def _cells_outside(verdicts: list[TableVerdict]) -> int:
    return sum(verdict.count(Agreement.OUTSIDE_NOISE) for verdict in verdicts)


def _verb(subjects: list[TableVerdict], singular: str, plural: str) -> str:
    return singular if len(subjects) == 1 else plural


def _names(verdicts: list[TableVerdict]) -> str:
    """The tables' names, shortened as in "Tables 4 and 5 (as published)"."""
    names = [v.name if v.name != v.table.id else f"Table {v.name}" for v in verdicts]
    parts = [name.removeprefix("Table ").partition(", ") for name in names]
    are_alike = all(n.startswith("Table ") for n in names) and len({p[2] for p in parts}) == 1
    if len(names) > 1 and are_alike:
        suffix = f" ({parts[0][2]})" if parts[0][2] else ""
        return f"Tables {listed([number for number, _, _ in parts])}{suffix}"
    return listed([f"{n.replace(', ', ' (', 1)})" if ", " in n else n for n in names])
