"""A link to a section of the manual must survive the rewording of its heading."""

import re
from pathlib import Path

ROOT = Path(__file__).parents[1]


def anchors(page):
    """The anchors that GitHub gives to the page's headings."""
    headings = re.findall(r"^#+ (.+)$", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


def test_links_to_sections_find_their_headings():
    links = [
        (page, target, section)
        for page in [ROOT / "README.md", *(ROOT / "docs").rglob("*.md")]
        for target, section in re.findall(r"\]\(([\w./-]+\.md)?#([^)\s]+)\)", page.read_text(encoding="utf-8"))
    ]
    assert links
    broken = [
        f"{page.name}: {target}#{section}"
        for page, target, section in links
        if section not in anchors(page.parent / (target or page.name))
    ]
    assert broken == []
