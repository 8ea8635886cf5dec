"""The input files of the quarter-end guide. ``python -m tests.example_files`` writes them again.

The first quarter is the sample of the template ``insurer``. The second is that insurer after an invented quarter.
"""

import csv
import datetime as dt
import io
import zipfile
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from xlsolv.curves import fit_smith_wilson, par_swaps
from xlsolv.esg.samples import EXAMPLE_VOLS
from xlsolv.sample_insurer import sample_insurer
from xlsolv_udfs.inputs.eiopa_example import example_workbooks, workbook_bytes
from xlsolv_workbooks import insurer
from xlsolv_workbooks.market_data import CRA, LIQUID_SWAP_RATES, UFR, VA, VALUATION_DATE
from xlsolv_workbooks.model_data import EQUITY_VOLS

FOLDER = Path(__file__).parents[1] / "workbooks" / "examples"
Table = Sequence[Sequence[Any]]

_NEXT_DATE = dt.date(2026, 3, 31)
_NEXT_RATES = {tenor: rate + 0.002 for tenor, rate in LIQUID_SWAP_RATES.items()}
_NEXT_VA = 0.0017
_SHARE_PRICES = 0.95
_NEXT_FIGURES = {"symmetric_adjustment": 0.05, "life_premiums": 300e6, "foreseeable_dividends": 15e6}
# The name of each table in the workbook, and of its file.
_FILES = {"model_points": "policies", "liabilities": "cash_flows"}
_UNDATED = "mortality", "assumptions"
_DATED_GROUPS = "market_data", "assets", "policies", "liabilities", "figures", "option_data"


def example_files() -> dict[str, bytes]:
    """The content of each file, by its path in the folder of examples."""
    sample = insurer.sample()
    basis = {name: sample.figures[name] for name in sample.figures.keys() - _figures_of(sample.tables).keys()}
    tables = {**sample.tables, "swaption_vols": EXAMPLE_VOLS, "equity_vols": [("expiry", "vol"), *EQUITY_VOLS]}
    first = _quarter(VALUATION_DATE, LIQUID_SWAP_RATES, VA, tables, dict(sorted(basis.items())))
    return first | _quarter(_NEXT_DATE, _NEXT_RATES, _NEXT_VA, _next_tables(tables), {})


def _figures_of(tables: Mapping[str, Table]) -> dict[str, Any]:
    return dict(tables["figures"][1:])


def _next_tables(tables: Mapping[str, Table]) -> dict[str, Table]:
    """Bonds are priced on the new curve at their old spreads, shares fall, and the units follow their funds."""
    curve = fit_smith_wilson(par_swaps(list(_NEXT_RATES), list(_NEXT_RATES.values()), cra=CRA), UFR).curve
    assets = _records(sample_insurer(curve).tables()["assets"])
    for line in assets:
        if line["asset_class"].startswith("equity"):
            line["value"] = round(line["value"] * _SHARE_PRICES)
    after, before = (
        sum(line["value"] for line in lines if line["portfolio"] == "linked")
        for lines in (assets, _records(tables["assets"]))
    )
    policies = _records(tables["model_points"])
    for policy in policies:
        if policy["product"] == "unit_linked":
            policy["fund"] = round(policy["fund"] * after / before, 2)
    changed: dict[str, Table] = {
        "assets": [list(assets[0]), *(list(line.values()) for line in assets)],
        "model_points": [list(policies[0]), *(list(policy.values()) for policy in policies)],
        "figures": [("name", "value"), *(_figures_of(tables) | _NEXT_FIGURES).items()],
    }
    return {name: changed.get(name, table) for name, table in tables.items() if name not in _UNDATED}


def _records(table: Table) -> list[dict[str, Any]]:
    return [dict(zip(table[0], row, strict=True)) for row in table[1:]]


def _quarter(
    date: dt.date, swap_rates: Mapping[int, float], va: float, tables: Mapping[str, Table], basis: Mapping[str, Any]
) -> dict[str, bytes]:
    publication = f"invented_RFR_{date:%Y%m%d}"
    names = {name: f"{_FILES.get(name, name)}.csv" for name in tables}
    sections: dict[str, Mapping[str, Any]] = {
        "Market data. The zip file is in EIOPA's layout, but is not EIOPA's.": {
            "eiopa_file": f"{publication}.zip",
            "va_2027": f"{round(10_000 * (va - VA)) + 30}bp",
        },
        "Tables": names,
        "The date of each group of inputs": {f"{group}_date": date for group in _DATED_GROUPS},
        "What seldom changes": basis,
    }
    listing = [f"# A fictitious insurer on {date}. README.txt says what is invented."]
    for title, inputs in sections.items():
        listing += ["", f"# {title}", *(f"{name}={_text(value)}" for name, value in inputs.items())] * bool(inputs)
    files = {
        "inputs.txt": "\n".join([*listing, ""]).encode(),
        f"{publication}.zip": _publication(publication, date, swap_rates, va),
        **{names[name]: _csv(table) for name, table in tables.items()},
    }
    return {f"{date.year}Q{date.month // 3}/{name}": content for name, content in files.items()}


def _publication(name: str, date: dt.date, swap_rates: Mapping[int, float], va: float) -> bytes:
    workbooks, content = example_workbooks(date, round(10_000 * va), swap_rates), io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for subject in ("Term_Structures", "Qb_SW"):
            archive.writestr(f"{name}_{subject}.xlsx", workbook_bytes(workbooks[subject]))
    return content.getvalue()


def _csv(table: Iterable[Sequence[Any]]) -> bytes:
    content = io.StringIO()
    csv.writer(content, lineterminator="\n").writerows(map(_text, row) for row in table)
    return content.getvalue().encode()


def _text(value: Any) -> str:
    return "" if value is None else f"{value:.10g}" if isinstance(value, float) else str(value)


if __name__ == "__main__":
    for path, file_content in example_files().items():
        (FOLDER / path).parent.mkdir(parents=True, exist_ok=True)
        (FOLDER / path).write_bytes(file_content)
