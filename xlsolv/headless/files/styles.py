"""The number format of each cell style, and the few new styles that an output needs."""

import re
from typing import NamedTuple

from xlsolv.headless.files import markup
from xlsolv.headless.files.markup import element_pattern, elements, with_attribute, with_content
from xlsolv.headless.files.package import Package
from xlsolv.headless.number_formats import is_date_format

SHORT_DATE = 14
GENERAL = 0
# Those of the file format's built-in formats that do not depend on a currency. 14 follows the user's locale.
_BUILT_IN = {
    1: "0", 2: "0.00", 3: "#,##0", 4: "#,##0.00", 9: "0%", 10: "0.00%", 11: "0.00E+00", SHORT_DATE: "yyyy-mm-dd",
    15: "d-mmm-yy", 16: "d-mmm", 17: "mmm-yy", 22: "yyyy-mm-dd hh:mm", 37: "#,##0;(#,##0)", 38: "#,##0;(#,##0)",
    39: "#,##0.00;(#,##0.00)", 40: "#,##0.00;(#,##0.00)", 49: "@",
}  # fmt: skip


class Look(NamedTuple):
    """How a text is shown. Colours are six hexadecimal digits."""

    size: int = 10
    bold: bool = False
    colour: str = "222B35"
    fill: str | None = None
    wrapped: bool = False


class Styles:
    def __init__(self, package: Package, part: str | None) -> None:
        self._package, self._part = package, part
        xml = package.text(part) if part else ""
        custom = elements(markup.first_element(xml, "numFmts")[1], "numFmt")
        self._codes = _BUILT_IN | {int(tag["numFmtId"]): tag["formatCode"] for tag, _ in custom}
        styles = list(element_pattern("xf").finditer(markup.first_element(xml, "cellXfs")[1]))
        self._styles = [style[0] for style in styles]
        self._formats = [int(markup.attributes(style[1]).get("numFmtId", GENERAL)) for style in styles]
        self._fitted: dict[tuple[int, bool], int] = {}

    def number_format(self, style: int) -> str:
        return self._codes.get(self._formats[style], "General") if style < len(self._formats) else "General"

    def is_unlocked(self, style: int) -> bool:
        """Whether the cell stays open to typing on a protected sheet, which marks an input."""
        xml = self._styles[style] if style < len(self._styles) else ""
        return not markup.is_true(markup.first_element(xml, "protection")[0].get("locked", "1"))

    def fitted(self, style: int, *, date: bool) -> int:
        """``style`` or, if it would show a date as a number or a number as a date, a copy that does not."""
        if (style, date) not in self._fitted:
            suits = is_date_format(self.number_format(style)) == date or style >= len(self._styles)
            self._fitted[style, date] = style if suits else self._copy(style, SHORT_DATE if date else GENERAL)
        return self._fitted[style, date]

    def of_look(self, look: Look) -> int:
        """The style for text of this look, which is added unless the workbook has it."""
        font = f'{"<b/>" * look.bold}<sz val="{look.size}"/><color rgb="FF{look.colour}"/><name val="Calibri"/>'
        fill = f'<fill><patternFill patternType="solid"><fgColor rgb="FF{look.fill}"/></patternFill></fill>'
        font_id = self._entry("fonts", "font", f"<font>{font}</font>")
        fill_id = self._entry("fills", "fill", fill) if look.fill else 0
        if font_id is None or fill_id is None:
            return 0
        tag = f'numFmtId="0" fontId="{font_id}" fillId="{fill_id}" borderId="0" applyFont="1" applyFill="1"'
        alignment = f'<alignment vertical="top" wrapText="{look.wrapped:d}"/>'
        return self._style(f'<xf {tag} applyAlignment="1">{alignment}</xf>', GENERAL)

    def _copy(self, style: int, number_format: int) -> int:
        copy = with_attribute(self._styles[style], "numFmtId", str(number_format))
        return self._style(with_attribute(copy, "applyNumberFormat", "1"), number_format)

    def _style(self, xml: str, number_format: int) -> int:
        index = self._entry("cellXfs", "xf", xml)
        if index == len(self._styles):
            self._styles.append(xml)
            self._formats.append(number_format)
        return index or 0

    def _entry(self, listing: str, element: str, xml: str) -> int | None:
        """The number of ``xml`` in one of the part's lists, to which it is added if need be."""
        text = self._package.text(self._part) if self._part else ""
        found = element_pattern(listing).search(text)
        if not (self._part and found and found[2]):
            return None
        xml = re.sub(r"(</?)(\w+[\s/>])", rf"\1{markup.prefix_of(found[0])}\2", xml)
        entries = [entry[0] for entry in element_pattern(element).finditer(found[2])]
        if xml not in entries:
            entries.append(xml)
            extended = with_attribute(with_content(found, found[2] + xml), "count", str(len(entries)))
            self._package.set_text(self._part, text[: found.start()] + extended + text[found.end() :])
        return entries.index(xml)
