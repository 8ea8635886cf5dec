"""Marking a formula as a dynamic array. Its cell points at a record in a part of its own, the metadata."""

import posixpath

from xlsolv.headless.files.markup import MAIN_NAMESPACE, elements, first_element
from xlsolv.headless.files.package import Package

_CONTENT_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheetMetadata+xml"
_FLAGS = (
    "copy", "pasteAll", "pasteValues", "merge", "splitFirst", "rowColShift", "clearFormats", "clearComments",
    "assign", "coerce", "cellMeta",
)  # fmt: skip
_METADATA = (
    '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
    f'<metadata xmlns="{MAIN_NAMESPACE}" '
    'xmlns:xda="http://schemas.microsoft.com/office/spreadsheetml/2017/dynamicarray">'
    '<metadataTypes count="1"><metadataType name="XLDAPR" minSupportedVersion="120000" '
    + " ".join(f'{flag}="1"' for flag in _FLAGS)
    + '/></metadataTypes><futureMetadata name="XLDAPR" count="1"><bk><extLst>'
    '<ext uri="{bdbb8cdc-fa1e-496e-a857-3c3f30c029c3}"><xda:dynamicArrayProperties fDynamic="1" fCollapsed="0"/></ext>'
    '</extLst></bk></futureMetadata><cellMetadata count="1"><bk><rc t="1" v="0"/></bk></cellMetadata></metadata>'
)


def dynamic_array_record(package: Package, workbook_part: str) -> str | None:
    """The number of the record, whose part is added if need be; ``None`` if the part holds only other records."""
    parts = package.related(workbook_part, "sheetMetadata")
    if not parts:
        part = posixpath.join(posixpath.dirname(workbook_part), "metadata.xml")
        package.attach(workbook_part, "sheetMetadata", part, _CONTENT_TYPE, _METADATA)
        return "1"
    xml = package.text(parts[0])
    types = [tag.get("name") for tag, _ in elements(xml, "metadataType")]
    for number, (_, record) in enumerate(elements(first_element(xml, "cellMetadata")[1], "bk"), start=1):
        if "XLDAPR" in types and first_element(record, "rc")[0].get("t") == str(types.index("XLDAPR") + 1):
            return str(number)
    return None
