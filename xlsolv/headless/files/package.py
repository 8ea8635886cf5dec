"""The zip archive of a workbook: its parts and the relationships between them."""

import io
import itertools
import posixpath
import re
import zipfile
import zlib
from typing import NamedTuple
from urllib.parse import unquote

from xlsolv.errors import InputError
from xlsolv.headless.files.markup import attributes, element_pattern, elements, first_element, prefix_of, unescape
from xlsolv.inputs.spreadsheets import open_archive

CONTENT_TYPES = "[Content_Types].xml"
_LARGE_PART = 5_000_000
"""Bytes from which a part is packed fast, not tightly."""
RELATIONSHIPS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
_TRANSITIONAL = re.compile(r"schemas\.openxmlformats\.org/(spreadsheetml|officeDocument)/2006/(main|relationships)")


class Relationship(NamedTuple):
    id: str
    kind: str
    """The last word of its type, such as ``worksheet``."""
    target: str
    """A part's name, or an address outside the file."""


class Package:
    """The parts by name, in the file's order."""

    def __init__(self, content: bytes, name: str) -> None:
        with open_archive(io.BytesIO(content), name) as archive:
            try:
                self.parts = {part: archive.read(part) for part in archive.namelist()}
            except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError):
                raise InputError(f"'{name}' is damaged. Open it in Excel and save it again.") from None

    def text(self, part: str) -> str:
        content = self.parts[part]
        return content.decode("utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8")

    def set_text(self, part: str, text: str) -> None:
        self.parts[part] = text.encode("utf-16" if self.parts[part][:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8")

    def relationships(self, part: str, kind: str | None = None) -> list[Relationship]:
        """What ``part`` points at; the empty name is the package itself."""
        if _relationships_part(part) not in self.parts:
            return []
        found = []
        for link, _ in elements(self.text(_relationships_part(part)), "Relationship"):
            target = link["Target"]
            if link.get("TargetMode") != "External":
                target = posixpath.normpath(posixpath.join(posixpath.dirname(part), target)).lstrip("/")
                target = target if target in self.parts else unquote(target)
            found.append(Relationship(link["Id"], link["Type"].rpartition("/")[2], target))
        return [link for link in found if kind in (None, link.kind)]

    def related(self, part: str, kind: str) -> list[str]:
        """The parts of one kind that ``part`` points at."""
        return [link.target for link in self.relationships(part, kind) if link.target in self.parts]

    def attach(self, source: str, kind: str, part: str, content_type: str, text: str) -> str:
        """Add a part in or below the folder of ``source``, and a relationship to it, whose id is returned."""
        self.parts[part] = self.in_own_dialect(text).encode()
        ids = {link.id for link in self.relationships(source)}
        new_id = next(f"rId{number}" for number in itertools.count(1) if f"rId{number}" not in ids)
        target = part.removeprefix(posixpath.dirname(source)).lstrip("/")
        link = f'Relationship Id="{new_id}" Type="{RELATIONSHIPS}/{kind}" Target="{target}"'
        self._add_element(_relationships_part(source), self.in_own_dialect(link))
        self._add_element(CONTENT_TYPES, f'Override PartName="/{part}" ContentType="{content_type}"')
        return new_id

    def in_own_dialect(self, xml: str) -> str:
        """New XML for this file. A Strict Open XML workbook has namespaces of its own."""
        if "purl.oclc.org/ooxml" not in self.text(_relationships_part("")):
            return xml
        return _TRANSITIONAL.sub(r"purl.oclc.org/ooxml/\1/\2", xml)

    def detach(self, part: str, *kinds: str) -> None:
        """Remove the relationships of these kinds from ``part``, and the parts that only they led to."""
        doomed = {link.id for link in self.relationships(part) if link.kind in kinds}
        if not doomed:
            return
        before = self._reachable()
        self._remove_elements(_relationships_part(part), "Relationship", "Id", doomed)
        orphans = before - self._reachable()
        for orphan in orphans:
            self.parts.pop(orphan)
            self.parts.pop(_relationships_part(orphan), None)
        self._remove_elements(CONTENT_TYPES, "Override", "PartName", {f"/{orphan}" for orphan in orphans})

    def document_property(self, name: str) -> str:
        """The file's ``title``, ``subject`` or the like; empty if it has none."""
        texts = (first_element(self.text(part), name)[1] for part in self.related("", "core-properties"))
        return unescape("".join(texts))

    def charts(self) -> list[str]:
        return [part for part in self.parts if re.fullmatch(r".*/charts/chart(?:Ex)?\d*\.xml", part)]

    def to_bytes(self) -> bytes:
        """The archive, without dates or attributes, so that equal parts give an equal file."""
        buffer = io.BytesIO()
        with zipfile.ZipFile(buffer, "w") as archive:
            for part, content in self.parts.items():
                member = zipfile.ZipInfo(part)
                member.create_system = 0
                archive.writestr(member, content, zipfile.ZIP_DEFLATED, 1 if len(content) > _LARGE_PART else None)
        return buffer.getvalue()

    def _reachable(self) -> set[str]:
        reached: set[str] = set()
        frontier = {""}
        while frontier:
            targets = {link.target for part in frontier for link in self.relationships(part)}
            frontier = (targets & self.parts.keys()) - reached
            reached |= frontier
        return reached

    def _add_element(self, part: str, element: str) -> None:
        before, _, closing = self.text(part).rpartition("</")
        self.set_text(part, f"{before}<{prefix_of('<' + closing)}{element}/></{closing}")

    def _remove_elements(self, part: str, element: str, attribute: str, values: set[str]) -> None:
        def kept(match: re.Match[str]) -> str:
            return "" if attributes(match[1]).get(attribute) in values else match[0]

        self.set_text(part, element_pattern(element).sub(kept, self.text(part)))


def _relationships_part(part: str) -> str:
    folder, name = posixpath.split(part)
    return posixpath.join(folder, "_rels", f"{name}.rels")
