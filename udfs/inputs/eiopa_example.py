"""A small zip file in the layout of EIOPA's, with invented figures, on which the reference's examples run."""

import datetime as dt
import io
import zipfile
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from xlsolv.curves import PUBLISHED_MATURITIES, fit_smith_wilson, par_swaps

Sheets = Mapping[str, Sequence[Sequence[object]]]
_COUNTRIES = {"EUR": "Euro", "IT": "Italy"}
_YEARS = range(1, 31)
_SWAP_RATES = {1: 0.02, 5: 0.025, 10: 0.028, 20: 0.03}


def example_publication(folder: Path) -> Path:
    """Write the zip file into a subfolder of its own, and return its path."""
    path = folder / "eiopa" / "invented_RFR_20251231.zip"
    path.parent.mkdir(exist_ok=True)
    with zipfile.ZipFile(path, "w") as archive:
        for subject, sheets in example_workbooks(dt.date(2025, 12, 31), va_bp=20).items():
            archive.writestr(f"invented_RFR_20251231_{subject}.xlsx", workbook_bytes(sheets))
    return path


def example_workbooks(date: dt.date, va_bp: int, swap_rates: Mapping[int, float] = _SWAP_RATES) -> dict[str, Sheets]:
    """The sheets of the four workbooks. The swap rates are by tenor, up to 20 years, and before the CRA."""
    basic = fit_smith_wilson(par_swaps(list(swap_rates), list(swap_rates.values()), cra=0.001), 0.033)
    curves: dict[str, list[list[object]]] = {}
    vectors: dict[str, list[list[object]]] = {}
    for name, va in (("no_VA", 0), ("with_VA", va_bp)):
        curve = basic.with_va(va / 10_000).curve
        parameters = {"Coupon_freq": 1, "LLP": 20, "Convergence": 40, "UFR": 3.3, "alpha": curve.alpha, "CRA": 10}
        spots = zip(PUBLISHED_MATURITIES, curve.spot(PUBLISHED_MATURITIES).round(5), strict=True)
        curves[f"RFR_spot_{name}"] = [
            [None, None, *_COUNTRIES.values()],
            [None, None, *(f"{code}_{date:%d_%m_%Y}_SWP_LLP_20_EXT_40_UFR_3.30" for code in _COUNTRIES)],
            *([None, label, value, value] for label, value in (*parameters.items(), ("VA", va), *spots)),
        ]
        pairs = zip(curve.times, curve.qb, strict=True)
        vectors[f"SW_Qb_{name}"] = [[None, "EUR", None, None, "IT"], *([*pair, None, *pair] for pair in pairs)]
    return {"Term_Structures": curves, "Qb_SW": vectors, "PD_CoD": _spreads(), "VA_portfolios": _portfolios(date)}


def workbook_bytes(sheets: Sheets) -> bytes:
    """An xlsx file of the given rows."""
    import xlsxwriter

    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as workbook:
        for name, rows in sheets.items():
            sheet = workbook.add_worksheet(name)
            for i, row in enumerate(rows):
                sheet.write_row(i, 0, row)
    return content.getvalue()


def _spreads() -> Sheets:
    def governments(percent: float) -> list[list[object]]:
        return [[None, "Country", *_YEARS], *([None, code, *[percent] * len(_YEARS)] for code in _COUNTRIES)]

    blocks: dict[str, Callable[[int], float]] = {
        "Probability of default (probability)": lambda years: 0.001 * years,
        "Probability of default (percentages)": lambda years: 0.07,
        "Fundamental spread (percentages)": lambda years: 0.2,
        "Cost of downgrade (percentages)": lambda years: 0.03,
    }
    corporates: list[list[object]] = []
    for sector in ("Financial", "Non-financial"):
        for title, figure in blocks.items():
            corporates.append([None, None, f"{sector}. {title}"])
            corporates += [["Maturity", years, *(figure(years) * k for k in range(1, 8))] for years in _YEARS]
    averages = [[None, f"EUR_Financials_{step}", *[0.2 * (step + 1) / 0.35] * len(_YEARS)] for step in range(7)]
    return {"LTAS_Govts": governments(0.5), "FS_Govts": governments(0.15), "LTAS_Corps": averages, "EUR": corporates}


def _portfolios(date: dt.date) -> Sheets:
    def by_issuer(issuers: tuple[str, str], *figures: float) -> list[list[object]]:
        return [[None, None, "Issuer"], [None, "Currency"], [None, None, *issuers], [None, "EUR", *figures]]

    return {
        "Main_Menu": [[date.isoformat()]],
        "VA_Currency_Weights": [[None, None, "Central Govts", "Other assets"], [None, "EUR", 0.25, 0.4]],
        "VA_C_Govts_Comp": by_issuer(("DE", "IT"), 0.6, 0.4),
        "VA_C_Govts_Dur": by_issuer(("DE", "IT"), 10, 7),
        "VA_C_Corps_Comp": by_issuer(("Finan_2", "Nonfinan_3"), 0.5, 0.5),
        "VA_C_Corps_Dur": by_issuer(("Finan_2", "Nonfinan_3"), 5, 4.5),
    }
