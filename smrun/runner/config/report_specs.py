"""The sections of a config that say what to report and what to expect."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any, Literal, TypeVar

from smrun.core.errors import unknown_name
from smrun.runner.config.schema import Section, Size, keys_of
from smrun.runner.config.where import Where, check_where

METRICS = (
    "difference",
    "optimal",
    "matches",
    "proven",
    "gap",
    "seconds",
    "objective",
    "lower_bound",
    "instances",
    "time_to_target",
    "reference",
)
REFERENCES = ("optimum", "best", "bound", "published")

Statistic = Literal["mean", "median", "min", "max", "sum", "std"]
Margin = Literal["mean", "std"]


@dataclass(frozen=True, kw_only=True)
class Measure(Section):
    """Which number to compute for each run, on which runs, and how to summarise it.

    Tables, figures and expectations share these keys. docs/reports.md describes each.
    """

    solvers: list[str] = field(default_factory=list)
    where: Where = field(default_factory=dict)
    metric: str = "difference"
    reference: str = "best"
    among: list[str] = field(default_factory=list)
    denominator: Literal["reference", "own", "none"] = "reference"
    sign: Literal["excess", "gain"] = "excess"
    target: float = 0
    factor: float = 1
    over_seeds: Literal["mean", "best", "worst", "std"] = "mean"
    statistic: Statistic | None = None
    digits: int | None = None
    label: str | None = None

    def __post_init__(self) -> None:
        if self.metric not in METRICS and not self.metric.startswith("details."):
            cause = unknown_name("metric", self.metric, [*METRICS, "details.NAME"])
            raise (self.at / "metric").error(cause)
        if self.digits is not None and not 0 <= self.digits <= 12:
            raise (self.at / "digits").error("digits must lie between 0 and 12")
        check_where(self.where, self.at / "where")

    def dimensions(self) -> dict[str, list[str]]:
        """The tags and parameters that it names, by the key that names them."""
        return {"where": list(self.where)}


@dataclass(frozen=True, kw_only=True)
class TableSpec(Measure):
    id: str | None = None
    title: str | None = None
    note: str = ""
    kind: Literal["pivot", "anova", "lsd", "regression", "wilcoxon", "friedman", "tuning"] = "pivot"
    rows: list[str] = field(default_factory=list)
    columns: list[str] = field(default_factory=list)
    # Several measures side by side. Each entry overrides some of the table's own keys.
    values: list[Measure] = field(default_factory=list)
    margins: list[Margin] = field(default_factory=list)
    side_margins: list[Margin] = field(default_factory=list)
    factors: list[str] = field(default_factory=list)
    published: str | None = None
    # What separates our experiment from the paper's by chance, and the paper's design.
    noise: Literal["instances", "seeds", "none"] = "instances"
    strata: list[str] = field(default_factory=list)
    replicates: int | None = None
    # The known reason why some of the published values are not reproduced.
    cause: str = ""
    # Whether we depart from the paper on purpose here, as by mending a fault of its program.
    deliberate: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.kind in ("anova", "lsd", "regression") and not self.factors:
            raise self.at.error(f"a table of kind '{self.kind}' needs factors")
        dimensions = [*self.rows, *self.columns]
        if len(set(dimensions)) < len(dimensions):
            raise self.at.error("the same name is used twice in rows and columns")
        if self.replicates is not None and self.replicates < 1:
            raise (self.at / "replicates").error("replicates must be at least 1")
        if len(set(self.factors)) < len(self.factors):
            raise (self.at / "factors").error("a factor is named twice")

    @property
    def stub_width(self) -> int:
        """The number of columns at the left that together name a row."""
        widths = {"pivot": max(len(self.rows), 1), "tuning": len(self.rows) + 1}
        return {**widths, "anova": 1, "friedman": 1}.get(self.kind, 2)

    def measures(self) -> list[Measure]:
        """The entries of `values`, or else the table's own measure."""
        return [replace(v, label=v.label or v.metric) for v in self.values] or [self]

    def dimensions(self) -> dict[str, list[str]]:
        axes = {"rows": self.rows, "columns": self.columns, "factors": self.factors}
        return {**super().dimensions(), **axes, "strata": self.strata}


@dataclass(frozen=True, kw_only=True)
class FigureSpec(Measure):
    id: str | None = None
    title: str | None = None
    note: str = ""
    kind: Literal[
        "lines", "profile", "convergence", "box", "lsd", "regression", "critical-difference"
    ] = "lines"
    x: str | None = None
    x_label: str | None = None
    series: list[str] = field(default_factory=list)
    panels: list[str] = field(default_factory=list)
    log: list[Literal["x", "y"]] = field(default_factory=list)
    factors: list[str] = field(default_factory=list)
    # The ids of the tables whose published values are drawn beside ours.
    published: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.id is not None and not re.fullmatch(r"\w[\w.-]*", self.id):
            raise (self.at / "id").error(
                "a figure's id becomes a file name, so use only letters, digits, '.', '-' and '_'"
            )
        if self.kind == "lines" and self.x is None:
            raise self.at.error('a figure of lines needs an x, such as x = "n"')
        if self.kind in ("lsd", "regression") and not self.factors:
            raise self.at.error(f"a figure of kind '{self.kind}' needs factors")
        self.as_table()  # which checks the axes

    def as_table(self) -> TableSpec:
        """The table whose numbers it draws."""
        measure = {declared.name: getattr(self, declared.name) for declared in fields(Measure)}
        rows = [*self.panels, *self.dimensions()["x"]]
        return TableSpec(**measure, rows=rows, columns=self.series, factors=self.factors)

    def dimensions(self) -> dict[str, list[str]]:
        axes = {"series": self.series, "panels": self.panels, "factors": self.factors}
        return {**super().dimensions(), "x": [self.x] if self.x else [], **axes}


@dataclass(frozen=True, kw_only=True)
class Expectation(Measure):
    check: Literal["value", "proven", "agree", "reproduced"] = "value"
    # For `reproduced`: the id of the table whose published values must be met.
    table: str | None = None
    at_most: float | None = None
    at_least: float | None = None
    by: list[str] = field(default_factory=list)
    allow_gaps: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        has_bound = self.at_most is not None or self.at_least is not None
        if self.check == "value" and not has_bound:
            raise self.at.error('an expectation needs at_most, at_least or check = "proven"')
        if self.check != "value" and has_bound:
            raise self.at.error(f"check = '{self.check}' takes no at_most or at_least")
        if (self.check == "reproduced") != (self.table is not None):
            raise self.at.error('check = "reproduced" and table = "ID" must be given together')

    def dimensions(self) -> dict[str, list[str]]:
        return {**super().dimensions(), "by": self.by}


Identified = TypeVar("Identified", TableSpec, FigureSpec)


def by_id(specs: Sequence[Identified]) -> dict[str, Identified]:
    """Tables or figures by their ids. One without an id is known by its position, from 1."""
    return {spec.id or str(position): spec for position, spec in enumerate(specs, start=1)}


def check_table_ids(
    tables: Sequence[TableSpec], figures: Sequence[FigureSpec], expect: Sequence[Expectation]
) -> None:
    """Raises InputError if a figure or an expectation names a table without published values."""
    valid = [key for key, spec in by_id(tables).items() if spec.published and spec.kind == "pivot"]
    named = [(key, figure.at / "published") for figure in figures for key in figure.published]
    named += [(one.table, one.at / "table") for one in expect if one.table is not None]
    for key, place in named:
        if key not in valid:
            raise place.error(unknown_name("table with published values", key, valid))


def inherit_values(table: dict[str, Any], size: Size) -> dict[str, Any]:
    """A table's TOML, with its own measure keys copied into each entry of `values`."""
    overrides = table.get(size, {}) if size != "default" else {}
    if not isinstance(overrides, dict):
        return table
    sized = {**table, **overrides}
    values = sized.get("values")
    if not isinstance(values, list) or not all(isinstance(value, dict) for value in values):
        return table
    shared = {key: sized[key] for key in keys_of(Measure) if key in sized and key != "label"}
    inherited = {"values": [{**shared, **value} for value in values]}
    return {**table, size: {**overrides, **inherited}} if overrides else {**table, **inherited}
