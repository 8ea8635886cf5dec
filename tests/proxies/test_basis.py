import numpy as np
import pytest
from pygam.utils import b_spline_basis
from scipy.special import eval_legendre
from scipy.stats import qmc

from xlsolv.errors import InputError
from xlsolv.proxies import Basis, Proxy, sobol_design
from xlsolv.proxies.basis import Family, Piece

BOX = Basis(("a", "b"), np.array([2.0, -1.0]), np.array([6.0, 1.0]))
POINTS = np.random.default_rng(0).uniform([1, -1.5], [7, 1.5], (700, 2))
MIXED = BOX.with_terms(
    [
        (Piece(0, Family.LEGENDRE, 3), Piece(1, Family.POWER, 2)),
        (),
        (Piece(0, Family.LEGENDRE, 3), Piece(1, Family.SPLINE, 2, 5)),
        (Piece(1, Family.POWER, 2),),
    ]
)


def test_legendre_pieces_are_scipys_scaled_to_mean_square_one_and_continued_along_their_tangents():
    columns = BOX.with_terms([(Piece(0, Family.LEGENDRE, k),) for k in range(1, 21)]).columns(POINTS)
    k = np.arange(1, 21)[:, None]
    z = (POINTS[:, 0] - 4) / 2
    edge = z.clip(-1, 1)
    slopes = np.array([np.polynomial.Legendre.basis(degree).deriv()(edge) for degree in k.ravel()])
    assert columns == pytest.approx(np.sqrt(2 * k + 1) * (eval_legendre(k, edge) + slopes * (z - edge)), rel=1e-9)


def test_powers_continue_along_their_tangents():
    columns = BOX.with_terms([(Piece(1, Family.POWER, k),) for k in (1, 2, 3)]).columns(np.array([[4, -3.0], [4, 2]]))
    assert columns.tolist() == [[-3, 2], [5, 3], [-7, 4]]


@pytest.mark.parametrize("size", [4, 5, 12])
def test_splines_are_pygams_inside_and_outside_the_range(size):
    columns = BOX.with_terms([(Piece(0, Family.SPLINE, k + 1, size),) for k in range(size)]).columns(POINTS)
    expected = b_spline_basis(POINTS[:, 0], [2.0, 6.0], size, sparse=False, periodic=False)
    assert np.abs(columns.T - expected).max() < 1e-8


def test_the_three_kernels_agree():
    scale, target = np.random.default_rng(1).normal(size=(2, len(POINTS)))
    columns, coefficients = MIXED.columns(POINTS), np.array([1.0, 2, 3, 4])
    z = (POINTS[:, 0] - 4) / 2
    inside = (np.abs(z) <= 1) & (np.abs(POINTS[:, 1]) <= 1)
    assert columns[0, inside] == pytest.approx((np.sqrt(7) * (5 * z**3 - 3 * z) / 2 * POINTS[:, 1] ** 2)[inside])
    assert MIXED.columns(POINTS, scale) == pytest.approx(columns * scale)
    assert MIXED.combine(POINTS, coefficients) == pytest.approx(coefficients @ columns)
    products, squares = MIXED.project(POINTS, scale, target)
    assert products == pytest.approx(columns @ (scale * target))
    assert squares == pytest.approx(columns**2 @ scale**2)


def test_a_value_does_not_depend_on_the_other_rows_or_their_layout():
    proxy = Proxy(MIXED, np.array([0.1, 0.2, 0.3, 0.4]))
    many = np.tile(POINTS, (30, 1))
    assert np.array_equal(proxy.predict(np.asfortranarray(many))[-700:], proxy.predict(POINTS))
    assert proxy.predict(POINTS[5]) == proxy.predict(POINTS)[5]
    with pytest.raises(InputError, match="factors a, b"):
        proxy.predict(np.ones((4, 3)))


def test_design_is_scipys_sobol_sequence_and_can_be_extended():
    design = sobol_design(64, [2, -1], [6, 1], seed=3)
    assert design == pytest.approx(qmc.scale(qmc.Sobol(2, rng=3).random(64), [2, -1], [6, 1]))
    for count in (1, 50):
        assert np.array_equal(sobol_design(count, [2, -1], [6, 1], seed=3), design[:count])
    with pytest.raises(InputError, match="past the limit"):
        sobol_design(10**6, np.zeros(100), np.ones(100), seed=1)
