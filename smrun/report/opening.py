"""The sentences with which a report opens: what agrees with the paper, what does not, and why."""

from collections.abc import Iterable, Iterator

from smrun.core.errors import listed
from smrun.report.results import Results
from smrun.report.standings import standings
from smrun.report.tables.table import Agreement, Table
from smrun.report.tables.verdicts import Outcome, TableVerdict, verdicts_on
from smrun.runner.wording import counted

# The least share of the judged values that must agree for each wording.
_DEGREES = ((0.75, "is reproduced on the whole"), (0.25, "is reproduced in part"))
_COMMON_OPENERS = ("A", "An", "It", "Its", "Our", "Some", "The", "This", "We")
_MAX_CAUSES = 2


def opening(results: Results, tables: list[Table]) -> str:
    """A short paragraph on the whole experiment. `tables` must be all of its tables."""
    verdicts = verdicts_on(tables)
    evidence = [verdict for verdict in verdicts if _is_evidence(verdict)]
    if evidence:
        sentences = [_overall(results, evidence), _what_agrees(evidence), _what_differs(verdicts)]
    else:
        sentences = [*_without_evidence(verdicts), standings(results)]
    return " ".join(filter(None, sentences))


def _is_evidence(verdict: TableVerdict) -> bool:
    is_meant_to_differ = verdict.table.is_deliberate and not verdict.agrees
    return not (is_meant_to_differ or verdict.table.has_only_published_times)


def _overall(results: Results, evidence: list[TableVerdict]) -> str:
    judged = [verdict for verdict in evidence if verdict.is_conclusive]
    is_quick = results.config.source.size == "quick"
    run = "a quick run" if is_quick else "this run"
    if 2 * len(judged) < len(evidence):
        vague = sum(verdict.agrees and not verdict.is_conclusive for verdict in evidence)
        others = f", and in {vague} more the noise would hide most differences" if vague else ""
        remedy = "; leave out `--quick` to judge more" if is_quick else ""
        return (
            f"{run.capitalize()} cannot show whether the paper is reproduced: it has enough runs "
            f"to judge {len(judged)} of {counted(len(evidence), 'table')}{others}{remedy}."
        )
    total = sum(verdict.count(*Agreement) for verdict in judged)
    equal = sum(verdict.count(Agreement.EQUAL) for verdict in judged)
    agreeing = equal + sum(verdict.count(Agreement.WITHIN_NOISE) for verdict in judged)
    degree = next((d for least, d in _DEGREES if agreeing >= least * total), "is not reproduced")
    # A table that could not be judged must not make the verdict better than it would otherwise be.
    degree = "is reproduced" if all(verdict.agrees for verdict in evidence) else degree
    published = sum(len(verdict.table.comparable()) + verdict.table.not_run for verdict in evidence)
    subject = (
        f"As far as {run} shows, the paper" if is_quick or 2 * total < published else "The paper"
    )
    counts = f"{agreeing} of {counted(total, 'value')} {'agrees' if agreeing == 1 else 'agree'}"
    counts += f", {equal} to the last printed digit" if equal else ""
    counts += f", and {published - total} more not judged" if total < published else ""
    return f"{subject} {degree}: {counts}."


def _what_agrees(evidence: list[TableVerdict]) -> str:
    groups = _grouped((extent, verdict) for verdict in evidence if (extent := _extent(verdict)))
    clauses = [f"{_names(group)} {_verb(group, 'is', 'are')} {extent}" for extent, group in groups]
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
        f"{_difference(group)} ({_as_clause(cause) or 'the cause is not known'})"
        for cause, group in groups[:_MAX_CAUSES]
    ]
    if others := [verdict for _, group in groups[_MAX_CAUSES:] for verdict in group]:
        clauses.append(f"{_difference(others)} (see below)")
    if deliberate := [verdict for verdict in verdicts if verdict.outcome is Outcome.BY_DESIGN]:
        cause = _as_clause(deliberate[0].table.cause)
        are_alike = len({verdict.table.cause for verdict in deliberate}) == 1
        verb = _verb(deliberate, "differs", "differ")
        clauses.append(
            f"{_names(deliberate)} {verb} by design ({cause if are_alike else 'see below'})"
        )
    return "; ".join(clauses) + "." if clauses else ""


def _as_clause(sentence: str) -> str:
    """Only a common word loses its capital, because any other may be a name."""
    first, space, rest = sentence.removesuffix(".").partition(" ")
    return (first.lower() if first in _COMMON_OPENERS else first) + space + rest


def _difference(verdicts: list[TableVerdict]) -> str:
    cells = _cells_outside(verdicts)
    extent = counted(cells, "value") if cells else "a mean"
    return f"{_names(verdicts)} {_verb(verdicts, 'differs', 'differ')} in {extent}"


def _without_evidence(verdicts: list[TableVerdict]) -> Iterator[str]:
    if verdicts and all(verdict.table.has_only_published_times for verdict in verdicts):
        yield "The paper's tables hold only times from another machine, which cannot be judged."
    elif differences := _what_differs(verdicts):
        yield differences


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
    names, qualifiers = zip(*map(_name_and_qualifier, verdicts), strict=True)
    if len(names) > 1 and len({*qualifiers}) == 1 and all(n.startswith("Table ") for n in names):
        return f"Tables {listed([name.removeprefix('Table ') for name in names])}{qualifiers[0]}"
    return listed([name + qualifier for name, qualifier in zip(names, qualifiers, strict=True)])


def _name_and_qualifier(verdict: TableVerdict) -> tuple[str, str]:
    if verdict.name == verdict.table.id:
        return f"Table {verdict.name}", ""
    name, _, qualifier = verdict.name.partition(", ")
    return name, f" ({qualifier})" if qualifier else ""
