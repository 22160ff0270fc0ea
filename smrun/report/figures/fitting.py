"""Lays a figure out at the size at which it will be printed, so that its text stays readable."""

import logging
import textwrap
from collections.abc import Callable
from itertools import pairwise

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Text

from smrun.report.latex.widths import POINTS_PER_INCH, Widths

_LETTERS_PER_INCH = 14  # in the figures' type of 9 points
_LINE_INCHES = 0.19
_KEY_INCHES = 0.6  # A legend's key, with its margins.
_HEIGHT_SHARE = 0.75  # of the height on a screen
_MIN_HEIGHT_INCHES = 1.9
_SIDE_LABEL_SHARE = 0.7  # of the height; the legend and the note take the rest


def fitted_to_page(draw: Callable[[], Figure], widths: Widths) -> Figure:
    """A figure as wide as a column, or as the page if it has several panels or long names.

    One that fits neither keeps the size that it has for a screen.
    """
    for points in dict.fromkeys(widths):
        figure = draw()
        if len(_panels(figure)) <= 1 or points == widths.page:
            _resize(figure, points / POINTS_PER_INCH)
            room, drawn = figure.bbox_inches.padded(0.01), figure.get_tightbbox()
            if room.contains(*drawn.min) and room.contains(*drawn.max):
                return figure
    logging.getLogger("smrun").warning(
        "a figure's names do not fit the width, so it is drawn wider. Shorter labels would help"
    )
    return draw()


def _panels(figure: Figure) -> list[Axes]:
    return [axes for axes in figure.axes if axes.get_visible()]


def _resize(figure: Figure, width: float) -> None:
    height = max(_HEIGHT_SHARE * figure.get_figheight(), _MIN_HEIGHT_INCHES)
    figure.set_size_inches(width, height + _LINE_INCHES * _move_legend_above(figure, width))
    for text in figure.texts:
        _wrap(text, _SIDE_LABEL_SHARE * height if text.get_rotation() else width)
    figure.draw_without_rendering()  # The panels' sizes are known only after a layout.
    for axes in _panels(figure):
        across, up = axes.get_position().size * figure.get_size_inches()
        for text, room in (
            (axes.title, across),
            (axes.xaxis.label, across),
            (axes.yaxis.label, up),
        ):
            _wrap(text, room)
    figure.draw_without_rendering()
    for axes in _panels(figure):
        _turn_crowded_ticks(axes)


def _wrap(text: Text, inches: float) -> None:
    text.set_text(textwrap.fill(text.get_text(), max(int(inches * _LETTERS_PER_INCH), 10)))


def _move_legend_above(figure: Figure, width: float) -> int:
    """Returns how many lines the legend takes there."""
    if not figure.legends:
        return 0
    beside = figure.legends.pop()
    labels = [text.get_text() for text in beside.get_texts()]
    columns = max(int(width / (_KEY_INCHES + max(map(len, labels)) / _LETTERS_PER_INCH)), 1)
    handles = [handle for handle in beside.legend_handles if handle is not None]
    above = figure.legend(handles, labels, loc="outside upper center", ncols=columns, frameon=False)
    for text in above.get_texts():
        _wrap(text, width - _KEY_INCHES)
    return -(-len(labels) // columns)


def _turn_crowded_ticks(axes: Axes) -> None:
    boxes = [label.get_window_extent() for label in axes.get_xticklabels() if label.get_text()]
    if any(left.padded(2).overlaps(right) for left, right in pairwise(boxes)):
        axes.tick_params("x", labelrotation=90)
