"""Default and migration, against the exact loss of xlsolv.credit and against first principles."""

import numpy as np
import pytest
from scipy.special import ndtr, ndtri
from scipy.stats import kendalltau

from tests.internal_model.insurer.cases import loss, model_of, scr_of, zero_bond
from xlsolv.credit import ExactLoss, Portfolio
from xlsolv.credit.migration_loss import ILLUSTRATIVE_TRANSITIONS, basel_correlation
from xlsolv.errors import InputError
from xlsolv.internal_model import Choices, CreditBasis

TRANSITIONS = np.array(ILLUSTRATIVE_TRANSITIONS)
RATINGS = np.array(["AAA", "AA", "A", "BBB", "BB", "B", "CCC"])


def deposits(values, ratings, issuers):
    lines = zip(values, ratings, issuers, strict=True)
    return [{"asset_class": "cash", "value": v, "rating": r, "issuer": f"Bank {i}"} for v, r, i in lines]


def default_shocks(model, count=2**17):
    return model.scenarios(count, 1, 0)[:, model.factors.index("default")]


@pytest.mark.parametrize("names", [60, 1500])
def test_the_loss_from_default_is_the_exact_one_less_its_mean(names):
    """Of 1,500 names, most are summed as a normal given the factor."""
    random = np.random.default_rng(names)
    values, steps = np.exp(random.normal(0, 0.8, names)), random.integers(1, 6, names)
    pd = TRANSITIONS[steps, -1]
    exact = ExactLoss(Portfolio.of(values, pd, 0.7, basel_correlation(pd)), 0.995).var - 0.7 * values @ pd
    model = model_of(deposits(values, RATINGS[steps], range(names)), choices=Choices())
    assert model.factors == ("default",)
    assert scr_of(model, 2**18) == pytest.approx(exact, rel=0.02)


def test_the_correlation_is_that_of_the_banking_rules():
    """The Basel Committee's illustrative risk weight is 92.32% for a PD of 1%, an LGD of 45% and 2.5 years."""
    rho = basel_correlation(np.array(0.01))
    capital = 0.45 * (ndtr((ndtri(0.01) + rho**0.5 * ndtri(0.999)) / (1 - rho) ** 0.5) - 0.01)
    assert 12.5 * capital / (1 - 1.5 * (0.11852 - 0.05478 * np.log(0.01)) ** 2) == pytest.approx(0.9232, abs=5e-5)


def test_one_large_issuer_raises_the_scr():
    spread, large = ([*range(100)], [0] * 30 + [*range(30, 100)])
    models = [model_of(deposits([1.0] * 100, ["BB"] * 100, names), choices=Choices()) for names in (spread, large)]
    assert scr_of(models[1]) > 0.7 * 30 > 2 * scr_of(models[0])


def test_a_bond_ends_in_each_rating_as_often_as_the_matrix_says_and_is_revalued_at_its_spread():
    bond = {"asset_class": "corporate_bond", "value": 100.0, "duration": 6.0, "rating": "BB+", "lgd": 55.0}
    shocks, spreads = default_shocks(model_of([bond], choices=Choices())), np.array(CreditBasis().spreads)
    by_state = np.append(-np.expm1(-6 * (spreads - spreads[4])), 0.55)
    outcomes, counts = np.unique(shocks, return_counts=True)
    assert outcomes == pytest.approx((by_state - TRANSITIONS[4] @ by_state)[1:])
    assert counts / len(shocks) == pytest.approx(TRANSITIONS[4, 1:], abs=0.002)


def test_a_lines_own_pd_replaces_that_of_its_rating():
    lines = [{"asset_class": "reinsurance", "value": 10.0, "duration": 0.0, "rating": "AA", "pd": 0.042}]
    shocks = default_shocks(model_of(lines, choices=Choices()))
    assert (shocks > 0).mean() == pytest.approx(0.042, rel=0.05)
    assert shocks.max() == pytest.approx(0.5 * (1 - 0.042))


def test_defaults_come_with_wider_spreads_and_compound_with_them():
    lines = [zero_bond(5, 1.0, "corporate_bond", rating="BBB", issuer=str(number)) for number in range(300)]
    for correlation, (low, high) in {0.5: (0.22, 0.34), 0.0: (-0.03, 0.03)}.items():
        model = model_of(lines, choices=Choices(credit=CreditBasis(spread_correlation=correlation)))
        assert low < kendalltau(*model.scenarios(8192, 1, 0)[:, -2:].T).statistic < high
    assert loss(model, default=0.1, corporate_BBB=0.02) == pytest.approx(300 * (1 - 0.9 * np.exp(-0.1)))


def test_a_government_of_the_eea_bears_its_spread_and_no_default():
    model = model_of([zero_bond(5, country="IT", rating="BBB")], choices=Choices())
    assert model.risk_groups == {"interest": ("level", "slope", "curvature"), "sovereign": ("sovereign_IT",)}


@pytest.mark.parametrize("basis", [{"lgd": 1.2}, {"spreads": [0.01] * 5}, {"transitions": [[0.9, 0.1]]}])
def test_an_impossible_basis_is_refused(basis):
    with pytest.raises(InputError):
        CreditBasis(**basis)
