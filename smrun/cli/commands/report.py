"""smrun report"""

import logging
import re
from pathlib import Path
from typing import TYPE_CHECKING

import click

from smrun.cli.experiments import TEXT_FORMATS
from smrun.cli.streams import even_if_output_fails
from smrun.core.errors import InputError
from smrun.formats.io.atomic import atomic_text
from smrun.formats.writing import is_folder, made_folder
from smrun.report.latex.widths import ANY_PAGE, Widths, parse_widths
from smrun.runner.wording import counted

if TYPE_CHECKING:
    from smrun.report.results import Results
    from smrun.report.tables.table import Table

_BY_SUFFIX = {".md": "markdown", ".csv": "csv", ".tex": "latex", ".html": "html", ".htm": "html"}
_SUFFIXES = {"text": ".txt", "markdown": ".md", "csv": ".csv", "latex": ".tex"}


@click.command("report")
@click.argument("folder", metavar="DIR", type=click.Path(path_type=Path))
@click.option(
    "--format",
    type=click.Choice([*TEXT_FORMATS, "html"]),
    help="Default: what the name after -o suggests, and otherwise text.",
)
@click.option(
    "--table", "table_ids", multiple=True, metavar="ID", help="Only this table. May be repeated."
)
@click.option(
    "--figures",
    type=click.Choice(["png", "svg", "pdf", "none"]),
    help="Draw the figures into DIR/figures. Default: png, but none with --table or html.",
)
@click.option(
    "--width",
    metavar="LENGTH",
    help="The width that LaTeX tables and figures must fit, as in 8.8cm. With two columns, give a "
    "column's and the page's, as in 252pt,516pt. Without it, tables fit most classes, and figures "
    "are drawn for a screen.",
)
@click.option(
    "-o",
    "--output",
    metavar="FILE",
    help="Write here instead of standard output. FOLDER/ gets one file per table.",
)
def command(
    folder: Path,
    format: str | None,
    table_ids: tuple[str, ...],
    figures: str | None,
    width: str | None,
    output: str | None,
) -> None:
    """Write the tables and figures of the experiment in a result folder.

    HTML is one self-contained page with both.

    \b
    Examples:
      smrun report results/cdd --format latex --table 7
      smrun report results/cdd --format latex -o tables/
      smrun report results/cdd -o report.html
    """
    # Imported late, so that --help does not wait for pandas and matplotlib.
    from smrun.report.document import render_document
    from smrun.report.results import load_results
    from smrun.report.tables.declared import build_tables

    format = format or _BY_SUFFIX.get(Path(output or "").suffix.lower(), "text")
    if width is not None and format != "latex" and figures in (None, "none"):
        raise InputError("--width is for LaTeX and figures. Add --format latex or --figures pdf")
    page = None if width is None else parse_widths(width)
    widths = page or ANY_PAGE
    results = load_results(folder)
    tables = build_tables(results, table_ids)
    figure_format = figures or ("none" if table_ids or format == "html" else "png")

    def write_figures() -> None:
        if figure_format != "none":
            _write_figures(results, folder / "figures", figure_format, page)

    if output is not None and is_folder(output):
        _write_each_table(results, tables, format, widths, output)
        write_figures()
    else:
        if format == "html":
            from smrun.report.page import render_page

            text = render_page(results, tables, with_figures=not table_ids and figures != "none")
        else:
            text = render_document(results, tables, format, widths)
        with even_if_output_fails(write_figures), atomic_text(output) as stream:
            stream.write(text)


def _write_each_table(
    results: "Results", tables: list["Table"], format: str, widths: Widths, folder: str
) -> None:
    from smrun.report.document import render_table

    if format not in _SUFFIXES:
        raise InputError(f"{format} is a single page, so give -o a file name", folder)
    names = [re.sub(r"[^\w.]+", "-", table.id).strip("-.") or "table" for table in tables]
    if len({name.lower() for name in names}) < len(names):  # some file systems ignore case
        raise InputError("two tables would get the same file name; change one id", folder)
    for name, table in zip(names, tables, strict=True):
        with atomic_text(made_folder(folder) / (name + _SUFFIXES[format])) as stream:
            stream.write(render_table(results, table, format, widths) + "\n")
    logging.getLogger("smrun").info(f"wrote {counted(len(tables), 'table')} in {folder}")


def _write_figures(results: "Results", folder: Path, format: str, page: Widths | None) -> None:
    from smrun.report.figures.folder import write_figures

    try:
        folder.mkdir(exist_ok=True)
    except OSError as error:
        cause = f"cannot write the figures: {error.strerror}. `--figures none` leaves them out"
        raise InputError(cause, str(folder)) from None
    count = write_figures(results, folder, format, page)
    logging.getLogger("smrun").info(f"drew {counted(count, 'figure')} in {folder}")
