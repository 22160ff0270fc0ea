"""A report as one self-contained HTML page. All text is escaped."""

import base64
import io
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from html import escape
from itertools import groupby
from pathlib import Path

from smrun.report import prose
from smrun.report.document import introduction, provenance, summary, title_of
from smrun.report.expectations import judge_all
from smrun.report.figures import figure_specs, figure_title, save_figure
from smrun.report.results import Results
from smrun.report.tables.table import Cell, Key, Table, times_last
from smrun.report.tables.verdicts import verdicts_on
from smrun.runner.config.report_specs import FigureSpec

# The page needs no script and nothing from outside, so it allows neither.
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
# Widths, in digits.
_LINE = 115  # the page, in a window of 1200 pixels
_CELL_PADDING = 2
_MAX_NAME = 20  # a row's name, which wraps if it is longer
_BOLD_WIDTH = 1.2  # a character of a heading


def render_page(results: Results, tables: list[Table], with_figures: bool = True) -> str:
    """The page: summary and verdicts, tables, figures, expectations and the results' origin."""
    tables = times_last(tables)
    sections = [(table.title, _table(table)) for table in tables]
    figures = figure_specs(results).values() if with_figures else ()
    sections += [(figure_title(spec), _figure(results, spec)) for spec in figures]
    if judgements := results.cached(judge_all):
        items = (_tag("li", str(j), "" if j.passed else "failed") for j in judgements)
        sections.append(("Expectations", f"<ul>{''.join(items)}</ul>"))
    sections.append(("Where the results came from", _origins(results)))

    links = [
        f'<li><a href="#s{i}">{prose.as_html(title)}</a></li>'
        for i, (title, _) in enumerate(sections)
    ]
    return "\n".join(
        [
            '<!doctype html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
            _tag("title", title_of(results)),
            f"<style>\n{Path(__file__).with_name('page.css').read_text('utf-8')}</style>",
            "</head>\n<body>",
            _prose("h1", title_of(results)),
            *(_prose("p", paragraph, "opening") for paragraph in summary(results, tables)),
            _verdicts(tables),
            *(_prose("p", paragraph) for paragraph in introduction(results)),
            f"<nav><ul>{''.join(links)}</ul></nav>",
            *(
                f'<section id="s{i}">\n{_prose("h2", title)}\n{body}\n</section>'
                for i, (title, body) in enumerate(sections)
            ),
            "</body>\n</html>\n",
        ]
    )


def _tag(name: str, text: str, style: str = "", as_html: Callable[[str], str] = escape) -> str:
    attribute = f' class="{style}"' if style else ""
    return f"<{name}{attribute}>{as_html(text)}</{name}>"


_prose = partial(_tag, as_html=prose.as_html)


def _verdicts(tables: list[Table]) -> str:
    items = [
        f'<li><a href="#s{tables.index(verdict.table)}">{escape(verdict.name)}</a>'
        + _tag("strong", verdict.outcome, verdict.outcome.replace(" ", "-"))
        + f"{_prose('span', verdict.explanation)}</li>"
        for verdict in verdicts_on(tables)
    ]
    return f'<ul class="verdicts">{"".join(items)}</ul>' if items else ""


def _table(table: Table) -> str:
    return "\n".join(
        [
            *([_key(table)] if table.has_published else []),
            *map(_grid, _parts(table)),
            *(_prose("p", note, "note") for note in (*table.legend(), *table.notes)),
        ]
    )


def _parts(table: Table) -> list[Table]:
    """The table in parts that fit a window, so that no column hides behind a scroll bar."""

    def width(column: Key) -> float:
        cells = (table.cell(row, column) for row in table.rows)
        texts = " ".join(f"{cell.text} {cell.published or ''} {cell.remark}" for cell in cells)
        lengths = [
            *map(len, texts.split()),
            *(_BOLD_WIDTH * len(word) for word in column[-1].split()),
        ]
        return max(lengths, default=0) + _CELL_PADDING

    names = zip(table.stub, *table.rows, strict=True)
    room = _LINE - sum(min(max(map(len, part)), _MAX_NAME) + _CELL_PADDING for part in names)
    parts: list[list[Key]] = [[]]
    # Columns that share a heading stay together, unless they alone are too wide.
    for _, group in groupby(table.columns, key=lambda column: column[0]):
        own = list(group)
        for block in [own] if sum(map(width, own)) <= room else [[column] for column in own]:
            if parts[-1] and sum(map(width, [*parts[-1], *block])) > room:
                parts.append([])
            parts[-1] += block
    return [replace(table, columns=columns) for columns in parts]


def _grid(table: Table) -> str:
    rows = (
        "".join(_tag("th", part, "stub") for part in row)
        + "".join(_cell(table.cell(row, column)) for column in table.columns)
        for row in table.rows
    )
    head, body = ("\n".join(f"<tr>{r}</tr>" for r in part) for part in (_heading(table), rows))
    grid = f"<thead>{head}</thead>\n<tbody>{body}</tbody>"
    return f'<div class="scroll"><table>\n{grid}\n</table></div>'


def _key(table: Table) -> str:
    """Explains the small numbers below our values."""
    words = 'Under each of our values: <span class="published">the published one</span>'
    if any(map(_change, table.cells.values())):
        words += ', and <span class="change">ours minus that</span>'
        words += ", except for times" if any(c.is_time for c in table.cells.values()) else ""
    return f'<p class="note">{words}.</p>'


def _heading(table: Table) -> Iterator[str]:
    """One row per level of the heading. Neighbours with a common heading share a cell."""
    *upper, _ = table.heading_rows()
    for groups in upper:
        yield "<th></th>" * len(table.stub) + "".join(
            f'<th colspan="{span}">{escape(name)}</th>' if name else "<th></th>" * span
            for name, span in groups
        )
    stub = "".join(_tag("th", name, "stub") for name in table.stub)
    yield stub + "".join(_tag("th", column[-1]) for column in table.columns)


def _cell(cell: Cell) -> str:
    parts = {"published": cell.published, "change": _change(cell), "marks": cell.remark}
    small = "".join(_tag("small", text, style) for style, text in parts.items() if text)
    value = _tag("b", cell.text) if cell.is_best else escape(cell.text) or "&nbsp;"
    attribute = ' class="outside"' if cell.is_outside_noise else ""
    return f"<td{attribute}>{value}{small}</td>"


def _change(cell: Cell) -> str:
    if cell.value is None or cell.published is None or cell.is_time:
        return ""
    try:
        change = cell.value - float(cell.published)
    except ValueError:  # printed as a dash, for example
        return ""
    return f"{change:+z.{len(cell.text.partition('.')[2])}f}"


def _figure(results: Results, spec: FigureSpec) -> str:
    picture = io.BytesIO()
    save_figure(results, spec, picture, "svg", titled=False)
    source = f"data:image/svg+xml;base64,{base64.b64encode(picture.getvalue()).decode()}"
    description = escape(prose.as_plain(figure_title(spec)))
    note = _prose("p", " ".join(spec.note.split()), "note") if spec.note else ""
    return f'<div class="scroll"><img alt="{description}" src="{source}"></div>{note}'


def _origins(results: Results) -> str:
    source = results.config.source
    lines = "".join(_tag("p", line) for line in provenance(results))
    texts = "".join(_tag("pre", text) for text in (source.text, *source.guests.values()))
    heading = _tag("summary", f"The config, {Path(source.path).name}, at its {source.size} size")
    return f"{lines}<details>{heading}{texts}</details>"
