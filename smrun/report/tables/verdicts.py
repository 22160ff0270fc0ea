"""Decides whether a table reproduces the published one: exactly, within noise, or not."""

import re
import statistics
from dataclasses import dataclass
from decimal import Decimal, InvalidOperation
from enum import StrEnum

from smrun.report.noise import NO_ERROR, Error, error_of_sum
from smrun.report.tables.row_ranges import rows_in_words
from smrun.report.tables.table import Agreement, Cell, Key, Table, number_cell, times_last
from smrun.runner.wording import counted

# A title such as "Table 4. CH against the upper bounds" begins with the paper's own number.
NUMBERED_TITLE = re.compile(r"(?P<name>(Table|Figure|Section) \d[\d.]*(, [\w ]+)?)\. (?P<rest>.+)")


class Outcome(StrEnum):
    EXACT = "exact"
    WITHIN_NOISE = "within noise"
    DIFFERS = "differs"
    BY_DESIGN = "by design"  # it differs, and the config says that it is meant to
    NOT_JUDGED = "not judged"


@dataclass(frozen=True)
class TableVerdict:
    """What a table shows about the published one. Margins are in none of its counts.

    Attributes:
        agreeing_rows: Where only a part of the table agrees, that part in words, such as
            "exact for n up to 200". Otherwise it is empty.
    """

    table: Table
    name: str
    outcome: Outcome
    explanation: str
    agreeing_rows: str

    @property
    def agrees(self) -> bool:
        return self.outcome in (Outcome.EXACT, Outcome.WITHIN_NOISE)

    @property
    def is_conclusive(self) -> bool:
        """Whether it was judged, and not from runs so few that almost anything would agree."""
        cells = self.table.comparable().values()
        is_mostly_noise = 2 * sum(map(_is_too_noisy, cells)) > self.count(*Agreement)
        return self.outcome is Outcome.DIFFERS or (self.agrees and not is_mostly_noise)

    def count(self, *agreements: Agreement) -> int:
        """The number of cells with one of these agreements."""
        return sum(cell.agreement in agreements for cell in self.table.comparable().values())


def judge_cells(table: Table) -> None:
    """Sets the `agreement` of every cell that can be compared with a published value."""
    candidates = {
        place: (cell.value, printed)
        for place, cell in table.cells.items()
        if cell.value is not None
        and not cell.is_time
        and set(cell.marks) <= {"ref 0", "infeasible"}  # else runs are lacking that the paper had
        and (printed := _printed(cell)) is not None
    }
    # A paper may drop trailing zeros, so a column's longest number shows its precision.
    last_digit: dict[Key, float] = {}
    for (_, column), (_, printed) in candidates.items():
        unit = 10.0 ** int(printed.as_tuple().exponent)
        last_digit[column] = min(unit, last_digit.get(column, unit))

    for (row, column), (value, printed) in candidates.items():
        cell = table.cells[row, column]
        # A published margin may have been computed from cells that were already rounded.
        rounding = last_digit[column] * (1 if cell.averages else 0.5) * (1 + 1e-9)
        excess = abs(value - float(printed)) - rounding
        if (error := _error(cell)) is not None:
            cell.noise = error.limit(len(candidates))
        if excess <= 0:
            cell.agreement = Agreement.EQUAL
        elif cell.noise is not None:
            is_noise = excess <= cell.noise
            cell.agreement = Agreement.WITHIN_NOISE if is_noise else Agreement.OUTSIDE_NOISE


def verdict_on(table: Table) -> TableVerdict:
    """Sums up the cells that `judge_cells` has judged."""
    numbered = NUMBERED_TITLE.fullmatch(table.title)
    outcome, explanation = _outcome(table)
    rows = _agreeing_rows(table) if outcome in (Outcome.DIFFERS, Outcome.NOT_JUDGED) else ""
    if rows:
        explanation = f"{rows[0].upper()}{rows[1:]}. {explanation}"
    name = numbered["name"] if numbered else table.id
    return TableVerdict(table, name, outcome, explanation, rows)


def verdicts_on(tables: list[Table]) -> list[TableVerdict]:
    """One verdict for each table that has published values, with the tables of times last."""
    return [verdict_on(table) for table in times_last(tables) if table.has_published]


def _outcome(table: Table) -> tuple[Outcome, str]:
    comparable = list(table.comparable().values())
    judged = [cell.agreement for cell in comparable if cell.agreement is not None]
    if table.has_only_published_times:
        return Outcome.NOT_JUDGED, "The published times are from another machine."
    if not comparable:
        return Outcome.NOT_JUDGED, "None of the published values was run."
    skipped = len(comparable) - len(judged)
    equal, outside = judged.count(Agreement.EQUAL), judged.count(Agreement.OUTSIDE_NOISE)
    cells = counted(len(judged), "cell")
    rest = f" ({skipped} not judged)" if skipped else ""
    if any(cell.is_outside_noise for cell in table.cells.values()):
        if table.is_deliberate:
            return Outcome.BY_DESIGN, table.cause
        count = f"{outside} of {cells} outside the noise, {equal} equal{rest}"
        if not outside:
            count = f"None of {cells}{rest} is outside the noise, but a mean of them is"
        cause = f"Known cause: {table.cause}" if table.cause else "The cause is not known."
        return Outcome.DIFFERS, f"{count}. {cause}"
    # Where no cell's noise is known, only those that happen to be equal have been judged.
    if skipped > len(judged) or (skipped and all(cell.noise is None for cell in comparable)):
        unknown = f"{skipped} of {counted(len(comparable), 'cell')}"
        return Outcome.NOT_JUDGED, f"Too few runs to estimate the noise of {unknown}."
    if equal == len(comparable):
        return Outcome.EXACT, f"{cells} equal to the last printed digit."
    if equal == len(judged):
        return Outcome.WITHIN_NOISE, f"{cells} equal to the last printed digit{rest}."
    # A small sample has so much noise that it agrees with almost anything, so show how much.
    noisy = [cell for cell in comparable if cell.noise]
    typical = statistics.median(cell.noise or 0 for cell in noisy)
    summary = f"{cells}{rest}, with a median noise of ±{number_cell(typical).text}."
    too_noisy = sum(map(_is_too_noisy, noisy))
    if 2 * too_noisy <= len(judged):
        return Outcome.WITHIN_NOISE, summary
    known = f" Known difference: {table.cause}" if table.cause else ""
    # A margin has less noise than its cells, and may show an agreement where they cannot.
    if all(_is_too_noisy(cell) for cell in table.cells.values() if cell.noise):
        return Outcome.NOT_JUDGED, f"{summary} Too few runs: the noise exceeds the values.{known}"
    warning = f"It exceeds the value in {too_noisy} of them, so only a large difference would show."
    return Outcome.WITHIN_NOISE, f"{summary} {warning}{known}"


def _agreeing_rows(table: Table) -> str:
    """The whole rows that agree with the published ones, in words."""
    rows: dict[Key, list[Cell]] = {}
    for (row, _), cell in table.comparable().items():
        rows.setdefault(row, []).append(cell)
    agreeing = {row for row, cells in rows.items() if _shows_agreement(cells)}
    exact = {r for r in rows if all(cell.agreement is Agreement.EQUAL for cell in rows[r])}
    # A row without any spread is no evidence by itself, but it must not be left out of a range.
    agreeing |= exact if agreeing else set()
    if not agreeing or len(agreeing) == len(rows):
        return ""
    outcome = Outcome.EXACT if exact == agreeing else Outcome.WITHIN_NOISE
    return f"{outcome} {rows_in_words(table.stub, list(rows), agreeing)}"


def _shows_agreement(cells: list[Cell]) -> bool:
    """Whether no cell is outside the noise, although most of them could have been."""
    precise = [cell for cell in cells if cell.noise is not None and not _is_too_noisy(cell)]
    return 2 * len(precise) > len(cells) and not any(cell.is_outside_noise for cell in cells)


def _is_too_noisy(cell: Cell) -> bool:
    """Whether the noise is larger than both our value and the published one."""
    return (cell.noise or 0) > max(abs(cell.value or 0), abs(float(_printed(cell) or 0)))


def _printed(cell: Cell) -> Decimal | None:
    """The published value, unless there is none or it is text such as `>3600`."""
    try:
        number = Decimal(cell.published or "")
    except InvalidOperation:
        return None
    return number if number.is_finite() and abs(number.adjusted()) < 300 else None


def _error(cell: Cell) -> Error | None:
    if cell.averages:
        errors = [_error(part) or _no_error_if_equal(part) for part in cell.averages]
        known = [error for error in errors if error is not None]
        return error_of_sum(known, 1 / len(known)) if len(known) == len(errors) else None
    if cell.sample is None or cell.value is None:
        return None
    printed = _printed(cell)
    return cell.sample.error_against(cell.value, cell.value if printed is None else float(printed))


def _no_error_if_equal(cell: Cell) -> Error | None:
    has_no_spread = cell.sample is not None and cell.agreement is Agreement.EQUAL
    return NO_ERROR if has_no_spread else None
