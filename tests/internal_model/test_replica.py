"""A firm's own product, found through its entry point, against the figures printed by Shianti Larcher (2015)."""

import sys
import tomllib
from pathlib import Path

import numpy as np
import pytest

import xlsolv
from xlsolv.errors import InputError, InternalError, NumericalError
from xlsolv.functions.arguments import prepare
from xlsolv.internal_model import Model
from xlsolv.life import Portfolio, Product, find_product
from xlsolv.lsmc.valuation import available_capital, nested_pvfp
from xlsolv.runs import keys

EXAMPLE = Path(__file__).parents[2] / "examples" / "replica"

# Table 7.4: the four shocks in %, and the PVFP on 2,500 pairs.
TABLE_7_4 = np.array([
    (95, 95, 95, 95, 22508), (95, 95, 95, 0, 24804), (95, 95, 0, 95, 26925), (95, 0, 95, 95, 22199),
    (0, 95, 95, 95, 26752), (95, 95, -95, -95, 40088), (95, 0, 0, 0, 29323), (0, 95, 0, 0, 36440),
    (0, 0, 95, 0, 29368), (0, 0, 0, 95, 32160), (50, 50, 50, 50, 27637), (50, 0, 0, 0, 32090), (0, 50, 0, 0, 36187),
    (0, 0, 50, 0, 32235), (0, 0, 0, 50, 33875), (25, 25, 25, 25, 31348), (25, 0, 0, 0, 33891), (0, 25, 0, 0, 36049),
    (0, 0, 25, 0, 33997), (0, 0, 0, 25, 34879), (0, 0, 0, 0, 35920), (0, 0, 0, -25, 36997), (0, 0, -25, 0, 37924),
    (0, -25, 0, 0, 35795), (-25, 0, 0, 0, 38204), (-25, -25, -25, -25, 41481), (0, 0, 0, -50, 38105),
    (0, 0, -50, 0, 40074), (0, -50, 0, 0, 35670), (-50, 0, 0, 0, 40369), (-50, -50, -50, -50, 44610),
    (0, 0, 0, -95, 40198), (0, 0, -95, 0, 44374), (0, -95, 0, 0, 35449), (-95, 0, 0, 0, 22141),
    (-95, -95, 95, 95, 19020), (0, -95, -95, -95, 49082), (-95, 0, -95, -95, -14695), (-95, -95, 0, -95, -22568),
    (-95, -95, -95, 0, -16346), (-95, -95, -95, -95, -58004),
])  # fmt: skip


def declare(folder, entries):
    """Write what pip writes for a package with these products."""
    info = folder / "own_products-1.0.dist-info"
    info.mkdir()
    (info / "METADATA").write_text("Name: own-products\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text("[xlsolv.products]\n" + "".join(f"{k} = {v}\n" for k, v in entries.items()))


@pytest.fixture
def replica(tmp_path, monkeypatch):
    project = tomllib.loads((EXAMPLE / "pyproject.toml").read_text())["project"]
    declare(tmp_path, project["entry-points"]["xlsolv.products"])
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.syspath_prepend(EXAMPLE)
    return Model(product=find_product("Replica")(Portfolio()))


def test_all_41_published_values(replica):
    """On the paper's 2,500 pairs, within 0.2% plus three standard errors.

    Where the guarantee bites (rate_level -95%), the error is that of the difference, since both figures are noisy.
    (-95, -95, 0, -95) needs this: on 500,000 pairs it is 316 above the paper's figure, whose own error is 84.
    """
    shocks, published = TABLE_7_4[:, :4] / 100, TABLE_7_4[:, 4]
    table = xlsolv.call("NESTED_PVFP", shocks.tolist(), None, None, None, None, "product=replica; pairs=2500")
    value, std_error = np.array(table[1:]).T
    std_error = np.where(shocks[:, 0] == -0.95, np.sqrt(2), 1) * std_error
    assert len(value) == 41
    assert (np.abs(value - published) <= 0.002 * np.abs(published) + 3 * std_error).all()


def test_the_biting_points_agree_with_an_independent_implementation(replica):
    """Its converged values also lie above the paper's, by 150 and 137."""
    nested = nested_pvfp(replica, [[-0.95, 0, 0, 0], [-0.95] * 4], 10_000)
    assert (np.abs(nested.value - [22_291, -57_867]) < 3 * np.hypot(nested.std_error, [35, 44])).all()


def test_published_ac0(replica):
    ac0 = available_capital(replica)
    # The paper's figure is a mean over 25,000 random pairs, whose standard error is about 25.
    assert ac0.value == pytest.approx(33_952, abs=3 * ac0.std_error + 25)


@pytest.mark.slow
def test_converged_scr(replica):
    summary = {row[0]: row[1] for row in xlsolv.call("LSMC_SCR", None, None, None, "summary", "product=replica")}
    assert summary["scr"] == pytest.approx(7765, rel=0.01)
    assert summary["es"] == pytest.approx(14_640, rel=0.01)


def test_cash_flows_show_the_products_own_columns(replica):
    table = xlsolv.call("LSMC_CASH_FLOWS", None, None, None, None, None, "product=replica")
    assert table[0] == ["year", "fund_return", "discount", "net_flow", "present_value", "fees", "benefits"]


def test_an_edited_product_is_not_served_old_results(tmp_path, monkeypatch):
    declare(tmp_path, {"edited": "edited_product:Own"})
    monkeypatch.syspath_prepend(tmp_path)
    found = set()
    for comment in ("# before", "# after"):
        (tmp_path / "edited_product.py").write_text(
            f"from xlsolv.lsmc import UnitLinked\nclass Own(UnitLinked): ...\n{comment}"
        )
        # As in a new process.
        keys.code_version.cache_clear()
        keys._source_digest.cache_clear()
        found.add(prepare("LSMC_SCR", [None, None, None, None, "product=edited"]).key)
    del sys.modules["edited_product"]
    assert len(found) == 2


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("unit_lnked", "no product 'unit_lnked' is installed. Did you mean 'unit_linked'"),
        ("json:loads", "no product 'json:loads' is installed"),
        ("absent", "the product 'absent' cannot be loaded"),
        ("stranger", "is not a subclass of xlsolv.lsmc.Product"),
    ],
)
def test_only_declared_products_can_be_chosen(name, message, tmp_path, monkeypatch):
    declare(tmp_path, {"absent": "no_such_module:Own", "stranger": "json:loads"})
    monkeypatch.syspath_prepend(tmp_path)
    with pytest.raises(InputError, match=message):
        xlsolv.call("LSMC_SCR", None, None, None, None, f"product={name}")


@pytest.mark.parametrize(
    ("flows", "error", "message"),
    [
        (lambda paths: {"profit": paths.discount}, InternalError, "must return 'net_flow'"),
        (lambda paths: {"net_flow": paths.discount[0]}, InternalError, "policy years by paths"),
        (lambda paths: {"net_flow": paths.discount * np.nan}, NumericalError, "not finite"),
    ],
)
def test_a_faulty_product_gives_no_figure(flows, error, message):
    class Faulty(Product):
        def cash_flows(self, paths):
            return flows(paths)

    with pytest.raises(error, match=message):
        nested_pvfp(Model(product=Faulty(Portfolio())), [0, 0, 0, 0], pairs=4)
