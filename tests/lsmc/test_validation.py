"""What the calibrated model's validation lets pass, on points whose errors are set by hand."""

from dataclasses import replace

import numpy as np
import pytest

from xlsolv.balance_sheet import Assets
from xlsolv.curves import LogLinearCurve
from xlsolv.internal_model import InsurerModel
from xlsolv.lsmc.capital import Settings, lsmc_scr
from xlsolv.lsmc.validation import PointCheck, points_pass
from xlsolv.lsmc.valuation import Valuation
from xlsolv.real_world import shipped_law
from xlsolv.results import Estimate


@pytest.fixture(scope="module")
def run():
    curve, share = LogLinearCurve.from_spots([1, 120], [0.03, 0.03]), Assets.of("equity_type1", [100.0], "EUR")
    return lsmc_scr(InsurerModel.of(curve, None, shipped_law(), share), Settings(scenarios=32768, fitting_points=1024))


def points(count, *errors):
    """Each is allowed an error of 1."""
    zeros = np.zeros(count)
    return PointCheck(zeros[:, None], Valuation(zeros, zeros), np.pad(errors, (0, count - len(errors))), 1.0)


def test_a_standard_point_may_miss_but_not_by_far(run):
    assert points_pass(run, points(20, 1.5), points(12, 9, -9))
    assert not points_pass(run, points(20, 2.5), points(12))
    assert not points_pass(run, points(20, 1.5, 1.5, 1.5), points(12))


def test_a_users_own_point_is_not_outvoted(run):
    assert not points_pass(run, points(20, 1.5), points(12), are_own=True)


def test_a_wrong_correction_fails_though_every_point_passes(run):
    assert not points_pass(replace(run, correction=Estimate(1.5, 0.0)), points(20), points(12))
    assert points_pass(replace(run, correction=Estimate(1.5, 0.0)), points(20), points(12, *[0.9] * 12))
