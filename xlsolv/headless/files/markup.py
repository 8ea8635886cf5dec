"""XML as text. A parser would rewrite prefixes and declarations on which Excel depends, so parts are patched."""

import functools
import re
from collections.abc import Iterator

MAIN_NAMESPACE = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
PREFIX = r"(?:[\w.-]+:)?"
ATTRIBUTES = r"""(?:\s+[\w:.-]+\s*=\s*(?:"[^"]*"|'[^']*'))*\s*"""

_ATTRIBUTE = re.compile(r"""([\w:.-]+)\s*=\s*(?:"([^"]*)"|'([^']*)')""")
_ENTITY = re.compile(r"<!\[CDATA\[(.*?)\]\]>|&(?:#x([0-9a-fA-F]+)|#(\d+)|(\w+));", re.DOTALL)
_ENTITIES = {"amp": "&", "lt": "<", "gt": ">", "quot": '"', "apos": "'"}
_CODED = re.compile(r"_x([0-9A-Fa-f]{4})_")
_NEEDS_CODE = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}[_\x00-\x08\x0b-\x1f])")


def element_pattern(name: str) -> re.Pattern[str]:
    """Matches an element that does not nest in itself. Group 1 is its attributes, group 2 its content, if any."""
    return re.compile(rf"<{PREFIX}{name}({ATTRIBUTES})(?:/>|>(.*?)</{PREFIX}{name}\s*>)", re.DOTALL)


def elements(xml: str, name: str) -> Iterator[tuple[dict[str, str], str]]:
    """The attributes and content of each element called ``name``."""
    return ((attributes(match[1]), match[2] or "") for match in element_pattern(name).finditer(xml))


def first_element(xml: str, name: str) -> tuple[dict[str, str], str]:
    """As :func:`elements`; both are empty if there is no such element."""
    return next(elements(xml, name), ({}, ""))


def attributes(text: str) -> dict[str, str]:
    if "&" not in text:
        return {name: double or single for name, double, single in _ATTRIBUTE.findall(text)}
    return {name: unescape(double or single) for name, double, single in _ATTRIBUTE.findall(text)}


def prefix_of(element: str) -> str:
    """The namespace prefix of an element, with its colon."""
    match = re.match(rf"<({PREFIX})", element)
    return match[1] if match else ""


def with_attribute(element: str, name: str, value: str | None) -> str:
    """An element with one attribute of its opening tag set or, for ``None``, removed."""
    tag = re.match(rf"<[\w:.-]+({ATTRIBUTES})", element)
    assert tag is not None
    setting = "" if value is None else f'{name}="{escape(value)}"'
    for match in _ATTRIBUTE.finditer(element, tag.start(1), tag.end(1)):
        if match[1] == name:
            return element[: match.start() - (not setting)] + setting + element[match.end() :]
    return f"{element[: tag.end()].rstrip()} {setting}{element[tag.end() :]}" if setting else element


def with_content(match: re.Match[str], content: str) -> str:
    """The element that ``match`` of :func:`element_pattern` found, around another content."""
    opening = match.string[match.start() : match.end(1)]
    return f"{opening}>{content}</{match.string[match.start() + 1 : match.start(1)]}>"


def is_true(flag: str | None) -> bool:
    return flag in ("1", "true")


def unescape(text: str) -> str:
    return _ENTITY.sub(_character, text) if "&" in text or "<" in text else text


def escape(text: str) -> str:
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;").replace('"', "&quot;")


def read_text(xml: str) -> str:
    """A cell's text, in which Excel writes what XML cannot hold as ``_x000D_``."""
    text = unescape(xml.replace("\r\n", "\n"))
    return _CODED.sub(lambda match: chr(int(match[1], 16)), text) if "_x" in text else text


@functools.lru_cache(maxsize=4096)
def write_text(text: str) -> str:
    return escape(coded(text))


def coded(text: str) -> str:
    return _NEEDS_CODE.sub(lambda match: f"_x{ord(match[0]):04X}_", text)


def _character(match: re.Match[str]) -> str:
    if match[1] is not None:
        return match[1]
    return _ENTITIES.get(match[4], match[0]) if match[4] else chr(int(match[2], 16) if match[2] else int(match[3]))
