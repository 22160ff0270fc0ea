"""Shows the --columns to type for headings that are not understood, where the cells support it."""

import re
from collections.abc import Mapping, Sequence

from smrun.formats.io.dates import clock_time, looks_like_date
from smrun.formats.io.numbers import is_value
from smrun.formats.io.text import quoted
from smrun.formats.io.units import MONEY, UNIT_WORD
from smrun.formats.jobs.column_choice import REMARK
from smrun.formats.jobs.headings import NAME, PER_ITEM, normalised

# Parts of a heading that speak for a meaning, in the order in which they are tried.
_CUES = {
    "rate": rf"^(?!.*(?:cost|price|{MONEY})).*(?:(?:/|per) ?{UNIT_WORD}|\brate\b|speed)",
    "unit_time": rf"(?:time|{UNIT_WORD}) ?(?:/|per |each)",
    "quantity": r"quantit|qty|amount|volume|demand|menge|cantidad",
    "d": r"due|deliver|promis|needed (on|by)|termin|frist|\u00e9ch\u00e9ance|entrega",
    "w": r"weight|penal|priorit|gewicht|poids|peso",
    "p": rf"time|dur|dauer|zeit|temp[os]|burst|(?<!\w)(?![ds]\b){UNIT_WORD}",
}
_NO_DUE_DATE = re.compile(r"order|creat|enter|receiv|start|releas|arriv|ready|actual")
_NO_TIME = re.compile(r"start|end|finish|complet|wait|turnaround|response|lead")
_NUMBERING = re.compile(r"\b(?:id|no|nr|number|lot|order)\b|#")


def listed_titles(titles: Sequence[str]) -> str:
    filled = [quoted(title, 24) for title in titles if title]
    return ", ".join(filled[:7]) + (", ..." if len(filled) > 7 else "")


def option(meanings: Mapping[str, str]) -> str:
    """The --columns that gives these headings their meanings, safe to paste into a shell."""

    def short(title: str) -> str:
        is_awkward = len(title) > 40 or re.search(r'["$`\\=!\n]', title)
        return " ".join(REMARK.sub(" ", title).split())[:60] if is_awkward else title

    pairs = ",".join(f"{short(title)}={meaning}" for title, meaning in meanings.items())
    return '--columns "{}"'.format(re.sub(r'["$`\\\n]', " ", pairs))


def columns_hint(samples: Mapping[str, Sequence[str]], wanted: Sequence[str]) -> str:
    """A sentence with an example, to be added to a message. It is empty if none is needed.

    Args:
        samples: Each unknown heading, with the first cells of its column.
        wanted: The meanings that the table lacks.
    """
    filled = {title: [*filter(None, cells)] for title, cells in samples.items() if any(cells)}
    values = [title for title, cells in filled.items() if is_value(cells[0])]
    dates = [t for t in values if looks_like_date(filled[t][0]) and not clock_time(filled[t][0])]
    due_dates = [title for title in dates if not _NO_DUE_DATE.search(normalised(title))]
    due_dates.sort(key=lambda title: not re.search(_CUES["d"], normalised(title)))
    chosen = dict.fromkeys(due_dates[: "d" in wanted], "d")
    for title in (title for title in values if title not in dates):
        text = normalised(title)
        meaning = next((m for m, cue in _CUES.items() if re.search(cue, text)), None)
        is_wrong = _NUMBERING.search(text) or (meaning == "p" and _NO_TIME.search(text))
        if meaning in wanted and meaning not in chosen.values() and not is_wrong:
            chosen[title] = str(meaning)
    # A quantity is of use only together with a rate or a time per unit, and without a duration.
    has = {*chosen.values(), *({"p", "quantity", *PER_ITEM} - {*wanted})}
    if "p" in has or "quantity" not in has or not has & {*PER_ITEM}:
        chosen = {t: m for t, m in chosen.items() if m not in ("quantity", *PER_ITEM)}
    names = [t for t in filled if t not in values and len(set(filled[t])) == len(samples[t])]
    chosen |= dict.fromkeys(names[: NAME in wanted and bool(chosen)], NAME)
    example = {title: chosen[title] for title in samples if title in chosen}
    if values and not example and {"p", "d"} & set(wanted):
        example = {"HEADING": "p" if "p" in wanted else "d"}
    return f". Say what they hold, as in {option(example)}" if example else ""


def is_numbering(title: str) -> bool:
    """Whether a heading speaks of numbers that identify something, such as "Lot no."."""
    return bool(_NUMBERING.search(normalised(title)))
