"""Calls on one list share their work, which must never show in a result."""

from tests.sample_insurer.calls import call, insurer, shocks
from xlsolv.functions.calls import forget
from xlsolv_udfs.balance_sheet import assets as reading


def test_a_list_is_classed_once_and_each_result_is_that_of_a_fresh_call(monkeypatch):
    tables, classed, classing = insurer().tables(), [], reading.asset_list
    given = {name: tables[name] for name in ("liabilities", "figures")}
    edited = [row.copy() for row in tables["assets"]]
    edited[60][2] *= 1.5
    cases = [(assets, regime) for assets in (tables["assets"], edited) for regime in ("current", "2027")]

    def result(assets, regime):
        return call("SF_SOLVENCY", None, f"regime={regime}", assets=assets, curves=shocks(regime=regime), **given)

    fresh = [forget() or result(*case) for case in cases]
    forget()
    monkeypatch.setattr(
        reading, "asset_list", lambda *parts, **options: classed.append(1) or classing(*parts, **options)
    )
    assert [result(*case) for case in cases] == fresh
    assert len(classed) == 2
    assert fresh[0] != fresh[2]
