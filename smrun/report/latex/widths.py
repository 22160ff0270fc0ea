"""The room that a document has for its tables and figures."""

import re
from typing import NamedTuple

from smrun.core.errors import InputError

POINTS_PER_INCH = 72.27
_POINTS_PER_UNIT = {
    "pt": 1.0,
    "mm": POINTS_PER_INCH / 25.4,
    "cm": POINTS_PER_INCH / 2.54,
    "in": POINTS_PER_INCH,
}
_LENGTH = re.compile(rf"(\d+\.?\d*|\.\d+) ?({'|'.join(_POINTS_PER_UNIT)})", re.ASCII)
MIN_POINTS, MAX_POINTS = 140, 2000


class Widths(NamedTuple):
    """The widths of a column of text and of all the text, in points."""

    column: float
    page: float


# The column of a two-column elsarticle (3p), and the text of a 10pt article. Few are narrower.
ANY_PAGE = Widths(222, 345)


def parse_widths(text: str) -> Widths:
    """Reads a length such as `8.8cm`, or a column's and the page's, as in `252pt,516pt`.

    Raises:
        InputError: The text has another form, or a width is too small or too large for a table.
    """
    lengths = [_LENGTH.fullmatch(part.strip().lower()) for part in text.split(",")]
    points = [float(length[1]) * _POINTS_PER_UNIT[length[2]] for length in lengths if length]
    if len(points) < len(lengths) or len(points) > 2:
        form = "a length in pt, mm, cm or in, such as 8.8cm, or two, such as 252pt,516pt"
        raise InputError(f"--width takes {form}, not '{text}'")
    if not MIN_POINTS <= min(points) <= max(points) <= MAX_POINTS:
        raise InputError(f"--width must lie between {MIN_POINTS}pt and {MAX_POINTS}pt")
    return Widths(min(points), max(points))
