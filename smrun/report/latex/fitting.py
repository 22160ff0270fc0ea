"""Chooses the type size of a table, and where to split it, so that it fits a given width.

Widths are counted in digits.
"""

import re
from dataclasses import dataclass, replace
from itertools import groupby

from smrun.formats.io.escaping import BREAK
from smrun.report.latex.text import width, wrapped
from smrun.report.tables.table import Cell, Key, Table

# The letter that stands for each mark beside a number, after the number of runs.
MARK_LETTERS = {
    "missing": "m",
    "infeasible": "i",
    "unproven": "u",
    "no ref": "r",
    "ref 0": "z",
    "not reached": "t",
    "capped": "c",
}
MAX_HEADING_WIDTH = 18
# The columns that name the rows may take this share of a line together, and need this much each.
STUB_SHARE = 0.55
MIN_STUB_WIDTH = 10


@dataclass(frozen=True)
class Size:
    """A type size, with the room that a table has at that size.

    Attributes:
        command: The LaTeX that selects it.
        line: How many digits fill a line.
        gap: The space between two columns.
        stub: The room for all the columns that name a row. Longer names are wrapped.
    """

    command: str
    line: float
    gap: float
    stub: float


def sizes(points: float) -> tuple[Size, Size]:
    """The usual size and the smaller one, for a line of this width.

    A digit's width is that in a 10pt document, plus 5%.
    """
    usual, smaller = points / 4.85, points / 4.48
    return (
        Size(r"\small", usual, 2.0, STUB_SHARE * usual),
        Size(r"\footnotesize", smaller, 1.4, STUB_SHARE * smaller),
    )


def whole_size(table: Table, points: float) -> Size | None:
    """The larger size at which the table fits as it is, if any."""
    return next((size for size in sizes(points) if _table_width(table, size) <= size.line), None)


def fit(table: Table, points: float) -> tuple[Size, list[Table]]:
    """The size to use, and the table in as few parts as it needs.

    A table that is too wide gets narrower headings, and then narrower row names. Only if that is
    not enough is it split.
    """
    if size := whole_size(table, points):
        return size, [table]
    size = sizes(points)[-1]
    main = [column for column in table.main_columns if column in table.columns]
    table = _with_narrow_headings(table)
    if tight := _with_narrow_stub(table, size):
        return tight, [table]
    if not main:
        return size, _in_parts(table, table.columns, size)
    size = _with_narrow_stub(replace(table, columns=main), size) or size
    others = [column for column in table.columns if column not in main]
    return size, [*_in_parts(table, main, size), *_in_parts(table, others, size)]


def _with_narrow_stub(table: Table, size: Size) -> Size | None:
    """The size with as much room for the rows' names as the numbers leave, if that is enough."""
    numbers = _group_width(table, table.columns, 0, size)
    tight = replace(size, stub=min(size.stub, size.line - numbers - size.gap * len(table.stub[1:])))
    names = _stub_widths(table)[1:] if has_row_groups(table, tight) else _stub_widths(table)
    return tight if tight.stub >= sum(min(name, MIN_STUB_WIDTH) for name in names) else None


def _in_parts(table: Table, columns: list[Key], size: Size) -> list[Table]:
    """Spreads these columns evenly over the fewest parts that fit."""
    # Columns that share a heading stay together, unless they alone are too wide.
    blocks: list[list[Key]] = []
    for _, group in groupby(columns, key=lambda column: column[0]):
        own = list(group)
        is_narrow = _table_width(replace(table, columns=own), size) <= size.line
        blocks += [own] if is_narrow else [[column] for column in own]
    parts = _packed(table, blocks, size, len(columns))
    even = _packed(table, blocks, size, -(-len(columns) // len(parts)))
    return [_only(table, part, size) for part in (even if len(even) == len(parts) else parts)]


def _with_narrow_headings(table: Table) -> Table:
    """Groups `R=0.2` and `R=0.4` under a shared heading `R`, and lets a name break after a `_`."""

    settings = {column: re.fullmatch(r"(\w+)=(.+)", column[-1]) for column in table.columns}
    deepened = {column[:-1] for column, setting in settings.items() if setting and column[:-1]}

    def narrow(column: Key) -> Key:
        if setting := settings[column]:
            return (*column[:-1], *setting.groups())
        # A margin beside the settings needs a level too, to stay under their common heading.
        blank = [""] if column[:-1] in deepened else []
        return (*column[:-1], *blank, column[-1].replace("_", f"_{BREAK}"))

    columns = {column: narrow(column) for column in table.columns}
    if len(set(columns.values())) < len(columns):
        return table
    cells = {(row, columns[c]): cell for (row, c), cell in table.cells.items() if c in columns}
    return replace(table, columns=list(columns.values()), cells=cells)


def stub_limits(table: Table, size: Size) -> list[float]:
    """The width of each column that names the rows. Longer names are wrapped."""
    widths = _stub_widths(table)
    if has_row_groups(table, size):
        widths[0] = 0
    while sum(widths) > size.stub:
        widths[widths.index(max(widths))] -= 1
    return widths


def has_row_groups(table: Table, size: Size) -> bool:
    """Whether the first part of the rows' names stands on a line of its own, above its rows.

    That saves its column, where the names are too long to stand side by side.
    """
    is_too_wide = len(table.stub) > 1 and sum(_stub_widths(table)) > size.stub
    return is_too_wide and len({row[0] for row in table.rows}) < len(table.rows)


def _stub_widths(table: Table) -> list[float]:
    return [
        max(map(width, [heading, *(row[index] for row in table.rows)]))
        for index, heading in enumerate(table.stub)
    ]


def heading_lines(table: Table, column: Key) -> list[str]:
    """A column's own heading, wrapped so that it is not much wider than the numbers below."""
    longest_word = max(map(width, re.split(f"[ {BREAK}]", column[-1])))
    limit = max(_numbers_width(table, column), longest_word, 0 if BREAK in column[-1] else 9)
    return wrapped(column[-1], min(limit, MAX_HEADING_WIDTH))


def column_width(table: Table, column: Key) -> float:
    heading = max(map(width, heading_lines(table, column)))
    heading += 1.2 if "=" in column[-1] else 0  # a formula has space around its relation
    return max(_numbers_width(table, column), heading) + marks_width(table, column)


def marks(cell: Cell) -> str:
    """A cell's counts of marked runs. They go in brackets, because raised they read as a power."""
    counts = ",".join(f"{count}{MARK_LETTERS[mark]}" for mark, count in cell.marks.items())
    return counts and f"({counts})"


def marks_width(table: Table, column: Key) -> float:
    """The room to keep at the right of a column for its stars and marks."""
    cells = (table.cell(row, column) for row in table.rows)
    texts = ("*" * cell.is_outside_noise + (marks(cell) and f" {marks(cell)}") for cell in cells)
    return 0.9 * max(map(width, texts), default=0)


def decimals(table: Table, column: Key) -> int:
    """The most decimals that a number in the column has."""
    return max((len(_split(text)[1]) for text in _texts(table, column)), default=0)


def padding(text: str, most_decimals: int) -> str:
    """Invisible digits to put after a number, so that its decimal point lines up."""
    whole, fraction = _split(text)
    if not whole[-1:].isdigit() or "e" in text.lower() or len(fraction) == most_decimals:
        return ""
    return ("" if fraction else ".") + "0" * (most_decimals - len(fraction))


def _split(text: str) -> tuple[str, str]:
    whole, _, fraction = text.partition(".")
    return (whole, fraction) if fraction.isdigit() else (text, "")


def _texts(table: Table, column: Key) -> list[str]:
    cells = (table.cell(row, column) for row in table.rows)
    return [text for cell in cells for text in (cell.text, cell.published) if text]


def _numbers_width(table: Table, column: Key) -> float:
    most = decimals(table, column)
    # A minus sign is wider than a hyphen, and a power of ten is wider than an `e`.
    extra = {"-": 0.6, "e": 1.5}
    widths = (
        width(text + padding(text, most)) + sum(extra.get(character, 0) for character in text)
        for text in _texts(table, column)
    )
    return max(widths, default=0)


def _table_width(table: Table, size: Size) -> float:
    stub = sum(stub_limits(table, size)) + size.gap * (len(table.stub) - 1)
    return stub + _group_width(table, table.columns, 0, size)


def _group_width(table: Table, columns: list[Key], level: int, size: Size) -> float:
    """The width of adjacent columns, allowing for the shared headings from this level down."""
    total = 0.0
    for heading, group in groupby(columns, key=lambda c: c[level] if level < len(c) - 1 else None):
        own = list(group)
        if heading is None:
            total += sum(column_width(table, column) + size.gap for column in own)
        else:
            needed = min(width(heading) + 1.2, MAX_HEADING_WIDTH + 1.2) + size.gap
            total += max(_group_width(table, own, level + 1, size), needed)
    return total


def _packed(table: Table, blocks: list[list[Key]], size: Size, most: int) -> list[list[Key]]:
    """Fills one part after another with blocks of columns, up to `most` columns each."""
    parts: list[list[Key]] = []
    for block in blocks:
        joined = [*parts[-1], *block] if parts else block
        fits = _table_width(replace(table, columns=joined), size) <= size.line
        if parts and fits and len(joined) <= most:
            parts[-1] = joined
        else:
            parts.append(block)
    return parts or [[]]


def _only(table: Table, columns: list[Key], size: Size) -> Table:
    """A part of the table, without the rows that are empty in it."""
    rows = [row for row in table.rows if any((row, column) in table.cells for column in columns)]
    part = replace(table, rows=rows, columns=columns)
    # The columns were chosen for the names' width in the whole table.
    is_alike = has_row_groups(part, size) == has_row_groups(table, size)
    return part if is_alike else replace(part, rows=table.rows)
