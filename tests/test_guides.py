"""The README, the first hour and the quarter-end guide: their commands run, and their figures are the product's."""

import io
import os
import re
import zipfile
from pathlib import Path

import openpyxl
import pytest

from tests.example_files import FOLDER, example_files
from tests.standard_formula.helpers import by_name
from xlsolv.cli.main import main
from xlsolv.headless import named_values
from xlsolv.headless.templates import find_template

ROOT = Path(__file__).parents[1]


def page(name):
    return (ROOT / name).read_text(encoding="utf-8")


def bold_figures(text):
    return re.findall(r"\*\*([\d.]+%?)\*\*", text)


def millions(amount, digits=0):
    return f"{round(amount / 1e6, digits):.0f}"


def spaced(text):
    return " ".join(text.split())


def cells_of(archive):
    with zipfile.ZipFile(io.BytesIO(archive)) as files:
        books = {name: openpyxl.load_workbook(io.BytesIO(files.read(name))) for name in files.namelist()}
    return {
        (name, sheet.title, cell.coordinate): cell.value
        for name, book in books.items()
        for sheet in book
        for row in sheet
        for cell in row
    }


@pytest.fixture
def follow(tmp_path, monkeypatch, capsys):
    """Runs a page's commands, finds the lines that it shows after them, and gives what each printed."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XLSOLV_STORE", str(tmp_path / "store"))

    def run(text):
        printed = {}
        for language, block in re.findall(r"```(sh|text)\n(.*?)```", text, re.DOTALL):
            for line in block.splitlines():
                program, *words = line.split()
                if language == "text":
                    assert spaced(line) in spaced([*printed.values()][-1])
                elif program == "cd":
                    os.chdir(*words)
                else:
                    assert (program, main(words)) == ("xlsolv", 0), (line, capsys.readouterr())
                    printed[line] = "".join(capsys.readouterr())
        return printed

    return run


def test_the_example_files_are_their_generators():
    shipped = {file.relative_to(FOLDER).as_posix(): file.read_bytes() for file in FOLDER.glob("*/*")}
    generated = example_files()
    assert shipped.keys() == generated.keys()
    for name, content in generated.items():
        if name.endswith(".zip"):
            expected = {
                place: pytest.approx(cell) if isinstance(cell, float) else cell
                for place, cell in cells_of(content).items()
            }
            assert cells_of(shipped[name]) == expected, name
        else:
            assert shipped[name] == content, f"{name}: run python -m tests.example_files"


def test_the_guides_excerpts_are_lines_of_the_files():
    lines = {line for name in ("2025Q4/inputs.txt", "sensitivities.csv") for line in page(FOLDER / name).splitlines()}
    shown = "".join(re.findall(r"```ini\n(.*?)```", page("docs/quarter-end.md"), re.DOTALL)).splitlines()
    assert shown
    assert set(shown) <= lines


def test_the_readme_and_the_first_hour_quote_the_sample():
    book = named_values(find_template("insurer").path)
    scr, ratio, model = millions(book["scr"]), f"{book['scr_ratio']:.1%}", millions(book["scr_internal_model"], -1)
    assert bold_figures(page("README.md")) == [scr, ratio, model]
    assert bold_figures(page("docs/first-hour.md"))[:-1] == [scr, millions(book["eligible_own_funds"]), ratio, model]
    rows = by_name(book["im_lsmc_overview"])
    risks = {name: row["scr"] - (row["standard_formula"] or 0) for name, row in list(rows.items())[:-2] if row["scr"]}
    assert max(risks, key=risks.get) == "Government spreads"


@pytest.mark.slow
def test_the_commands_of_the_first_hour(follow):
    text = page("docs/first-hour.md")
    _, run, _, verified = follow(text).values()
    ratio = named_values(Path("q4_results.xlsm"))["scr_ratio"]
    without_measures = named_values(Path("q4.xlsm"))["scr_ratio_without_measures"]
    assert bold_figures(text)[-1] == f"{ratio:.1%}" == f"{without_measures:.1%}"
    assert "Sample figures are mixed with yours" in run
    assert "identical" in verified


@pytest.mark.slow
def test_the_quarter_end_guide(follow):
    text = page("docs/quarter-end.md")
    printed = follow(text)
    warned = [command for command, output in printed.items() if re.search("^(warning|error)", output, re.MULTILINE)]
    assert [command.split()[-1] for command in warned] == ["trial.xlsm"]
    first, what_if, model = (named_values(Path(f"{name}.xlsm")) for name in ("2025Q4", "what_if", "2025Q4_model"))
    assert bold_figures(text) == [
        millions(first["scr"]),
        millions(first["eligible_own_funds"]),
        f"{by_name(first['sensitivities'])['Interest rates up 50 bp']['scr_ratio']:.1%}",
        f"{by_name(what_if['sensitivities'])['Italian spread up 100 bp']['scr_ratio']:.1%}",
        millions(model["scr_internal_model"], -1),
        f"{model['scr_ratio_internal_model']:.0%}",
    ]
    # From its files, a blank workbook gives the template's own sample, but for the rounding of EIOPA's rates.
    assert first["scr"] == pytest.approx(named_values(find_template("insurer").path)["scr"], rel=1e-4)

    copy = openpyxl.load_workbook("2025Q4_values.xlsx", read_only=True)
    report, audit = ({cell for row in copy[name].values for cell in row} for name in ("Report", "Audit"))
    copy.close()
    assert {file.name for file in Path("2025Q4").iterdir()} - audit == {"inputs.txt"}
    checks = re.findall(r"^\| (.+?) \|", text.partition("| If this check fails")[2].partition("\n\n")[0], re.MULTILINE)
    assert checks
    assert [check for check in checks if not any(str(cell).startswith(check) for cell in report)] == []
    assert first["scr_internal_model"] == "Off"
    assert Path("2026Q1_change.xlsx").is_file()
