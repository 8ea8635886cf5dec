"""The page behind Help: the function reference, so that it covers a firm's own functions and needs no network."""

import re
from html import escape
from pathlib import Path

from xlsolv import __version__
from xlsolv.atomic import write_atomically
from xlsolv.folders import cache_folder
from xlsolv.functions.reference import pages

_HEAD = """<!DOCTYPE html><html lang="en"><meta charset="utf-8"><title>xlsolv help</title>
<style>body{font:15px/1.45 Segoe UI,sans-serif;max-width:62em;margin:2em auto;padding:0 1em}
td,th{text-align:left;vertical-align:top;padding:.1em 1.2em .1em 0}table{margin:1em 0}
h2{border-top:1px solid #ccc;padding-top:1em}pre{overflow-x:auto}</style>"""
_USE = """<ul>
<li><b>New from template</b> opens a worked example. Type over its inputs.</li>
<li>A result is a number or a table that spills. The argument <code>output</code> picks a table,
<code>"summary"</code>, or one name from the summary. Read the summary's row <code>warning</code>.</li>
<li><code>options</code> is a range of names and values, or text such as <code>"starts=200; seed=7"</code>.</li>
<li>Rates are decimals, as Excel's % format holds them. The path of a file can stand in for a range.</li>
<li>A long calculation shows #N/A until you press <b>Run workbook</b>. It then runs in the background, even if you
close Excel.</li>
<li>For any error, select the cell and press <b>Explain error</b>.</li>
</ul>"""


def write_help_page() -> Path:
    blocks = [block for page in pages().values() for block in page.split("\n\n") if block.strip()]
    path = cache_folder() / "help.html"
    path.parent.mkdir(parents=True, exist_ok=True)
    write_atomically(path, "\n".join([_HEAD, f"<h1>xlsolv {__version__}</h1>", _USE, *map(_html, blocks)]).encode())
    return path


def _html(block: str) -> str:
    """One block of the reference's Markdown: a heading, a listing, a table or a paragraph."""
    if heading := re.fullmatch(r"(#+) (.*)\n?", block):
        level, title = len(heading[1]), escape(heading[2])
        return f'<h{level} id="{title.lower()}">{title}</h{level}>'
    if block.startswith("    "):
        return f"<pre>{escape(block)}</pre>"
    if block.startswith("| "):
        header, _, *rows = (re.split(r"(?<!\\)\|", line)[1:-1] for line in block.splitlines())
        lines = [f"<tr><th>{'<th>'.join(map(_inline, header))}"]
        lines += [f"<tr><td>{'<td>'.join(map(_inline, row))}" for row in rows]
        return f"<table>{''.join(lines)}</table>"
    return f"<p>{_inline(block)}</p>"


def _inline(text: str) -> str:
    text = re.sub(r"`+([^`]+)`+", r"<code>\1</code>", escape(text.replace(r"\|", "|").strip()))
    text = re.sub(r"\*\*(\w+)\*\*", r"<b>\1</b>", text)
    # Every page is in this one, and the rest of the manual is not installed.
    text = re.sub(r"\[([^]]+)]\([\w-]+\.md(#\w+)\)", r'<a href="\2">\1</a>', text)
    return re.sub(r"\[([^]]+)]\([\w./-]+\.md\)", r"\1", text)
