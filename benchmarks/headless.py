"""Recalculation without Excel: agreement with what Excel saved, speed, and growth with the size of an input."""

import csv
import datetime as dt
import os
import random
import tempfile
import time
from pathlib import Path

import xlsxwriter

from benchmarks.harness import best_time, reference_dir, show
from benchmarks.life_cases import CURVE
from xlsolv.headless import named_values, run_workbook
from xlsolv.headless.engine.calculation import Calculation
from xlsolv.headless.files.workbook import Workbook
from xlsolv.headless.templates import find_template
from xlsolv.sample_insurer import sample_insurer

# Column A holds different texts, B different numbers, C ascending numbers and D twenty classes.
FILLED_DOWN = [
    "COUNTIF(A:A,A{i})",
    "SUMIF(A:A,A{i},B:B)",
    "VLOOKUP(A{i},A:B,2,FALSE)",
    "INDEX(A:A,MATCH(B{i},B$1:B${n},0))",
    "_xlfn.XLOOKUP(A{i},A:A,B:B)",
    "VLOOKUP(C{i}+0.5,C:D,2)",
    "COUNTIF(D$1:D{i},D{i})",
    "SUMIFS(B$1:B{i},D$1:D{i},D{i})",
    'SUMIF(B:B,"<="&B{i},C:C)',
    "_xlfn.MAXIFS(B:B,D:D,D{i},A:A,A{i})",
    "SUM(B$1:B{i})/SUM(B:B)",
    "RANK(B{i},B:B)",
    "SUM(B{i}:B${n})",
    'SUMIF(A:A,"<>"&A{i},B:B)',
    'COUNTIF(A:A,"*"&C{i})',
]


def cpu_time(job) -> float:
    start = time.process_time()
    outcome = job()
    if not outcome.ok:
        raise SystemExit("\n".join(outcome.problem_lines()))
    return time.process_time() - start


def filled_down_time(folder: Path, formula: str, rows: int) -> float:
    """CPU seconds to read, calculate and write a sheet with ``formula`` in each row."""
    rng = random.Random(1)
    with xlsxwriter.Workbook(folder / "filled.xlsx") as book:
        sheet = book.add_worksheet()
        for i in range(1, rows + 1):
            sheet.write_row(i - 1, 0, [f"policy {i}", rng.random(), i, f"class {rng.randrange(20)}"])
            sheet.write_formula(i - 1, 4, formula.format(i=i, n=rows))
    return cpu_time(lambda: run_workbook(folder / "filled.xlsx"))


def solvency_time(folder: Path, lines: int, *, sensitivities: bool = False) -> float:
    """CPU seconds for the template, with its assets split into simulated lines and its unit-linked runs stored."""
    template, rng = find_template("solvency").path, random.Random(1)
    header, *rows = named_values(template)["assets"]
    rows = [dict(zip(header, row, strict=True)) for row in rows if row[0]]
    with (folder / "assets.csv").open("w", newline="") as file:
        writer = csv.DictWriter(file, header)
        writer.writeheader()
        for i in range(lines):
            row, share = rows[i % len(rows)], len(rows) / lines * rng.uniform(0.5, 1.5)
            amounts = {name: round(row[name] * share, 4) for name in ("value", "nominal") if row[name]}
            maturity = row["maturity"] and dt.date(1899, 12, 30) + dt.timedelta(row["maturity"])
            writer.writerow(row | amounts | {"name": f"{row['name']} {i}", "maturity": maturity})
    os.environ["XLSOLV_STORE"] = str(folder / "store")
    run_workbook(template, folder)
    settings = {"assets": folder / "assets.csv", "usual_sensitivities": sensitivities}
    return cpu_time(lambda: run_workbook(template, folder, settings=settings))


def insurer_time(folder: Path, **settings: object) -> tuple[float, float]:
    """Seconds on the clock and of the processor for the template, with no long calculation stored."""
    os.environ["XLSOLV_STORE"], start = tempfile.mkdtemp(dir=folder), time.perf_counter()
    processor = cpu_time(lambda: run_workbook(find_template("insurer").path, folder, settings=settings))
    return time.perf_counter() - start, processor


def insurer_with_a_long_list(folder: Path) -> tuple[float, float]:
    """The standard formula alone, its life book included, on 50,000 lines of the sample insurer."""
    with (folder / "holdings.csv").open("w", newline="") as file:
        csv.writer(file).writerows(sample_insurer(CURVE, 50_000).tables()["assets"])
    return insurer_time(folder, assets=folder / "holdings.csv", use_internal_model=False, usual_sensitivities=False)


def feeding_time(folder: Path, rows: int) -> float:
    """Seconds to feed a table of three columns, spill a copy of it and write the file."""
    with xlsxwriter.Workbook(folder / "book.xlsx") as book:
        sheet = book.add_worksheet("Data")
        sheet.write_row("A1", ["exposure", "pd", "lgd"])
        sheet.write_row("A2", [1, 0.01, 0.4])
        sheet.write_dynamic_array_formula("E1:E1", "=portfolio")
        book.define_name("portfolio", "=Data!$A$1:$C$2")
    table = folder / "portfolio.csv"
    table.write_text("exposure,pd,lgd\n" + "".join(f"{1000 + i},0.0{i % 97 + 1},0.45\n" for i in range(rows)))
    return best_time(lambda: run_workbook(folder / "book.xlsx", settings={"portfolio": table}), repeats=2)


def against_excel() -> None:
    book = Workbook.open(reference_dir() / "data" / "original" / "EIOPA_RFR_20221231_Term_Structures.xlsx")
    calculation = Calculation(book)
    seconds = best_time(calculation.run, repeats=1)
    tasks = calculation.tasks
    differing = sum(calculation.grids[t.sheet].values[t.position] != t.sheet.value(t.position) for t in tasks)
    show(f"EIOPA's workbook: of {len(tasks):,} formulas, not exactly as Excel saved", differing, at_most=0)
    show("  not calculated, but kept as saved", len(calculation.notes), at_most=0)
    show("  formulas a second", len(tasks) / seconds)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        small, large = (feeding_time(Path(scratch), rows) for rows in (5_000, 50_000))
        show("--set and a spill of 50,000 rows by 3 columns", large, "s")
        show("  ratio to 5,000 rows", large / small, "x", at_most=13)
        show("solvency with 50,000 asset lines, CPU", solvency_time(Path(scratch), 50_000), "s", at_most=10)
        show("  with the usual sensitivities", solvency_time(Path(scratch), 50_000, sensitivities=True), "s")
        show("insurer, whole", insurer_time(Path(scratch))[0], "s", at_most=60)
        clock, processor = insurer_with_a_long_list(Path(scratch))
        show(f"  its standard formula with 50,000 asset lines (CPU {processor:.1f} s)", clock, "s", at_most=10)
        for formula in FILLED_DOWN:
            label = f"50,000 rows of {formula.format(i=2, n=50_000).removeprefix('_xlfn.')}, CPU"
            show(label, filled_down_time(Path(scratch), formula, 50_000), "s", at_most=10)
    against_excel()
