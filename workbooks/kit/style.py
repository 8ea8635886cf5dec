"""Colours, number formats and cell styles."""

from typing import Any, TypeAlias

from xlsolv.functions.labels import FORMATS

Style: TypeAlias = dict[str, Any]
"""The properties of an XlsxWriter format."""

GENERAL, TEXT, INTEGER, AMOUNT, SCIENTIFIC = "General", "@", "0", "#,##0", "0.000E+00"
DECIMAL1, DECIMAL2, DECIMAL3, DECIMAL4, DECIMAL6 = "#,##0.0", "#,##0.00", "0.000", "0.0000", "0.000000"
PERCENT0, PERCENT1, PERCENT2, PERCENT3, PERCENT4 = "0%", "0.0%", "0.00%", "0.000%", "0.0000%"
DATE, MONTH = "yyyy-mm-dd", "mmm yyyy"
FLAG, BASIS_POINTS = FORMATS["flag"], FORMATS["bp"]

NAVY, TEAL, AMBER, RED, GREEN = "#1F3864", "#2A8C96", "#D9892B", "#B5382F", "#2E7D4F"
INK, GREY, RULE, PALE, WHITE = "#222B35", "#66707D", "#D5DAE1", "#EEF2F7", "#FFFFFF"
SERIES_COLOURS = NAVY, AMBER, TEAL, RED, "#8A94A3", "#7A5FA6", GREEN, "#6FA3DC"
BAND_COLOURS = "#D6E2F2", "#AFC6E6", "#88AAD8"

FONT = "Calibri"
ROW_POINTS = 16.5
BODY: Style = {"font_name": FONT, "font_size": 10, "font_color": INK, "valign": "vcenter"}
TITLE: Style = {"font_size": 18, "bold": True, "font_color": NAVY}
NOTE: Style = {"font_color": GREY}
CODE: Style = {"font_name": "Consolas", "font_size": 9, "font_color": GREY}
"""A name that a function or ``xlsolv run`` reads. Its label stands beside it."""
HEADING: Style = {"font_size": 11, "bold": True, "font_color": NAVY, "valign": "bottom"}
UNDERLINED: Style = {"bottom": 1, "bottom_color": NAVY}
HEADER: Style = {"bold": True, "font_color": WHITE, "bg_color": NAVY}
LINE: Style = {"bottom": 1, "bottom_color": RULE}
TOTAL: Style = {"bold": True, "bg_color": PALE}
INPUT: Style = {"font_color": "#0B3FC4", "bg_color": "#FFF9E3", "border": 1, "border_color": "#E6DDB8", "locked": False}
LEFT: Style = {"align": "left"}
RIGHT: Style = {"align": "right"}
INDENTED: Style = {"align": "left", "indent": 1}
WRAPPED: Style = {"text_wrap": True, "valign": "top", "align": "left"}
LINK: Style = {"font_color": TEAL, "underline": 1}
TILE: Style = {"bg_color": PALE, "align": "center_across"}
TILE_VALUE: Style = {"font_size": 18, "bold": True, "font_color": NAVY}
ALERT: Style = {"font_color": RED}


def points_for(lines: int) -> float:
    """The height of a row with this many lines of text."""
    return ROW_POINTS + 13.5 * (max(lines, 1) - 1)
