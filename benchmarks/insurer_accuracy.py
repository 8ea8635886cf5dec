"""The internal model on EIOPA's curves and real swaption vols, beside the standard formula."""

import xlsolv
from benchmarks.esg_cases import matrix_file
from benchmarks.harness import reference_dir, show
from benchmarks.life_cases import curve_cells, eiopa_curve
from xlsolv.sample_insurer import sample_insurer

VOLS = {"2020-03-31": "2020-11-02", "2021-12-31": "2020-11-02", "2022-12-31": "2023-01-31", "2025-12-31": "2025-09-30"}
"""For each curve, the nearest swaption matrix in the reference data."""
OPTIONS = "scenarios=131072"


def report(cells, unit):
    """``cells`` gives the arguments of LSMC_SCR for an output."""
    summary = {name: figure for name, figure, *_ in xlsolv.call("LSMC_SCR", *cells("summary"))[1:]}
    for name in ("ac0", "scr", "standard_formula_scr"):
        if isinstance(summary[name], float):
            show(f"  {name}", summary[name] / unit)
    show("  AC0 over the SCR", 100 * summary["ac0"] / summary["scr"], "%")
    return summary


def on_date(reference, date):
    basic, curve = eiopa_curve(reference, date, "no_VA"), curve_cells(eiopa_curve(reference, date))
    market = xlsolv.call("ESG_CALIBRATE", curve, str(matrix_file(reference, VOLS[date])))
    tables = sample_insurer(basic).tables()

    def insurer(output, options=OPTIONS):
        book = (tables[name] for name in ("assumptions", "model_points", "mortality"))
        return *book, output, options, curve, market, None, tables["assets"], tables["liabilities"]

    print(f"\n{date}: the fictitious sample insurer, in millions")
    summary = report(insurer, 1e6)
    header, *rows = xlsolv.call("LSMC_SCR", *insurer("risks"))
    for risk in (dict(zip(header, row, strict=True)) for row in rows):
        legal = risk["standard_formula"]
        beside = f" (standard formula {legal / 1e6:.0f})" if isinstance(legal, float) else ""
        show(f"  {risk[header[0]]} alone{beside}", risk["scr"] / 1e6)
    dynamic = insurer("scr", f"{OPTIONS}; dynamic_va=TRUE; standard_formula=FALSE")
    show("  SCR with a dynamic VA", xlsolv.call("LSMC_SCR", *dynamic) / 1e6)
    print(f"  warning: {summary['warning']}\n{date}: the unit-linked sample, in thousands")
    report(lambda output: ("dynamic_lapse=FALSE", None, None, output, OPTIONS, curve, market), 1)


if __name__ == "__main__":
    for day in VOLS:
        on_date(reference_dir(), day)
