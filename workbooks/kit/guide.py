"""The first sheet of every template: what it is for, how to use it, and what its sheets and inputs are."""

import math
from collections.abc import Sequence

from xlsolv.headless.addresses import Area, qualified

from . import style
from .canvas import Canvas, Entry
from .style import Style

_LABEL_WIDTH, _TEXT_WIDTH = 24, 100
_RUNNING = (
    "The workbook opens with its last results. To recalculate it, install the xlsolv add-in and enable macros. "
    "A long calculation shows #N/A until you press Run on the xlsolv ribbon."
)
_HEADLESS = (
    "xlsolv run FILE --set NAME=VALUE recalculates a copy. NAME is one of the inputs below, "
    "and a table takes a CSV or xlsx file of any length."
)
_SAMPLE = (
    "The sheet Input status shows which inputs still hold the sample, and their dates. The report's checks fail while "
    "sample figures are mixed with yours, or dates disagree."
)
_INPUT = (
    "Type over these. Paste a longer table over a shorter one, and it grows; for a shorter one, "
    "clear the old rows first. Rows struck through in red are outside their table. Every other figure is a formula."
)


class _Writer:
    def __init__(self, canvas: Canvas) -> None:
        self._canvas, self._row = canvas, 4

    def heading(self, text: str) -> None:
        self._row += 1 if self._row == 4 else 2
        self._canvas.put_across((self._row, 2), 2, Entry(text, style.HEADING | style.UNDERLINED, fits=False))

    def line(self, label: str | None, text: str, look: Style | None = None, link: str | None = None) -> None:
        """A label and its text or, without a label, a paragraph across both columns."""
        self._row += 1
        wrapped = style.WRAPPED | {"valign": "vcenter"} | style.LINE
        if label is None:
            self._canvas.put_across((self._row, 2), 2, Entry(text, wrapped, fits=False, literal=True))
            self._canvas.merged.append(Area.at((self._row, 2), 1, 2))
        else:
            self._canvas.put((self._row, 2), Entry(label, style.LINE | (look or {}), literal=True, link=link))
            self._canvas.put((self._row, 3), Entry(text, wrapped | {"indent": 1}, fits=False, literal=True))
        lines = math.ceil(len(text) / (1.15 * (_TEXT_WIDTH + _LABEL_WIDTH * (label is None))))
        self._canvas.row_points[self._row] = style.points_for(lines)


def write_guide(
    canvas: Canvas,
    steps: Sequence[str],
    notes: Sequence[str],
    sheets: Sequence[tuple[str, str]],
    inputs: Sequence[tuple[str, str, str]],
) -> None:
    canvas.widths |= {2: max([_LABEL_WIDTH, *(len(name) + 4 for name, _, _ in inputs)]), 3: _TEXT_WIDTH}
    guide = _Writer(canvas)
    guide.heading("How to use it")
    for number, step in enumerate(steps, 1):
        guide.line(f"Step {number}", step, {"bold": True})
    guide.line("Input cells", _INPUT, style.INPUT)
    guide.line("Sample figures", _SAMPLE)
    guide.line("In Excel", _RUNNING)
    guide.line("Without Excel", _HEADLESS)
    guide.heading("Sheets")
    for name, purpose in sheets:
        guide.line(name, purpose, style.LINK, f"internal:{qualified(name, 'A1')}")
    if notes:
        guide.heading("Notes")
        for note in notes:
            guide.line(None, note)
    if inputs:
        guide.heading("Names of the inputs, for xlsolv run")
        for name, sheet, description in inputs:
            guide.line(name, f"{sheet}: {description}", style.CODE)
