"""The figures that a config declares, or those that suit any experiment."""

import textwrap
from dataclasses import replace
from importlib import import_module
from typing import IO

import numpy as np
from matplotlib.figure import Figure

from smrun.report import prose
from smrun.report.defaults import default_figures
from smrun.report.figures.fitting import fitted_to_page
from smrun.report.figures.style import save
from smrun.report.latex.widths import Widths
from smrun.report.measures import describe
from smrun.report.results import Results
from smrun.report.selection import objective_note, select
from smrun.report.tables.extra_solvers import with_extra_solvers
from smrun.runner.config.report_specs import FigureSpec, by_id

# The module that has the function for each kind. They are imported on demand, as scipy is slow.
_MODULES = {
    "lines": "lines",
    "critical-difference": "ranks",
    **dict.fromkeys(("profile", "convergence", "box"), "comparing"),
    **dict.fromkeys(("lsd", "regression"), "fits"),
}


def figure_specs(results: Results) -> dict[str, FigureSpec]:
    """The figures that have runs to show, by id."""
    specs = by_id(results.config.sections.figures or default_figures(results))
    return {
        figure_id: _with_solvers(spec, results)
        for figure_id, spec in specs.items()
        if select(results.runs, spec, ["_cost"])["_cost"].notna().any()
    }


def _with_solvers(spec: FigureSpec, results: Results) -> FigureSpec:
    """Extra solvers join a figure, unless it averages over its solvers."""
    if spec.kind == "lsd":
        return replace(spec, solvers=spec.solvers or results.solver_names(extra=False))
    return with_extra_solvers(spec, results)


def figure_title(spec: FigureSpec) -> str:
    """The declared title, or one that describes the figure."""
    words = describe(spec)
    profiles = {"seconds": "Performance profile of time", "time_to_target": "Time to target"}
    titles = {
        "lines": f"{words[0].upper()}{words[1:]} against {spec.x}",
        "profile": profiles.get(spec.metric, "Performance profile of quality"),
        "convergence": "Convergence",
        "box": f"Spread of the {words.removeprefix('mean ')}",
        "lsd": "Means with 95% LSD intervals",
        "regression": "Regression on logarithms",
        "critical-difference": "Critical difference diagram of the mean ranks",
    }
    return spec.title or titles[spec.kind]


def save_figure(
    results: Results,
    spec: FigureSpec,
    stream: IO[bytes],
    format: str,
    titled: bool = True,
    widths: Widths | None = None,
) -> None:
    """Draws a figure and writes it as `png`, `svg` or `pdf`, with or without its title.

    With `widths`, it is drawn for that page.
    """

    def draw() -> Figure:
        module = import_module(f"{__name__}.{_MODULES[spec.kind]}")
        figure: Figure = getattr(module, spec.kind.replace("-", "_"))(results, spec)
        if not any(np.isfinite(axes.dataLim.bounds).all() for axes in figure.axes):
            figure.text(0.5, 0.5, "Too few runs have a value for this figure.", ha="center")
        if titled:
            title = textwrap.fill(prose.as_plain(figure_title(spec)), 100)
            figure.suptitle(title, x=0.01, ha="left", fontsize=11)
        objective = textwrap.fill(objective_note(results.runs, [spec]), 140)
        figure.supxlabel(objective, x=0.01, ha="left", fontsize=8, color="#595959")
        return figure

    save(draw if widths is None else lambda: fitted_to_page(draw, widths), stream, format)
