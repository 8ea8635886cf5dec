"""The arguments ``transitions`` and ``spreads``: the credit assumptions that no history in ``risks`` gives."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Annotated

from xlsolv.errors import InputError
from xlsolv.inputs import FRACTION, RATE, LabelledMatrix, Matrix, Parameters
from xlsolv.inputs.ratings import GRADES, letter_grade
from xlsolv.internal_model import CreditBasis, DynamicVa
from xlsolv.internal_model.insurer.dynamic_va import EURO_PORTFOLIO
from xlsolv.ltg.fundamental_spread import STEPS

from ..balance_sheet.columns import optional
from ..credit.migration import to_migration
from .insurer_ranges import InsurerOptions

_RATINGS = GRADES[:STEPS]
_OTHER_STATES = "other_governments"
_STATES = tuple(bond.member or _OTHER_STATES for bond in EURO_PORTFOLIO if bond.family == "sovereign")

Transitions = Annotated[LabelledMatrix, Matrix(FRACTION)]
Spreads = Annotated[dict[str, float], Parameters(*(optional(name, RATE) for name in (*_RATINGS, *_STATES)))]


def to_credit_basis(
    transitions: LabelledMatrix | None, spreads: Mapping[str, float], options: InsurerOptions
) -> tuple[CreditBasis, list[str]]:
    """With the names of the arguments for which illustrative figures stand in."""
    matrix, by_rating = CreditBasis.transitions, CreditBasis.spreads
    if transitions is not None:
        chain, labels, _ = to_migration(transitions)
        if tuple(letter_grade(label.partition("/")[0]) for label in labels[:-1]) != _RATINGS:
            raise InputError(
                f"transitions: the states are {', '.join(labels)}. Give the seven ratings from AAA to CCC in that "
                "order, and then default."
            )
        matrix = chain.matrix.tolist()
    if has_ratings := any(rating in spreads for rating in _RATINGS):
        if missing := [rating for rating in _RATINGS if rating not in spreads]:
            raise InputError(f"spreads: there is no value for {', '.join(missing)}. Give all ratings from AAA to CCC.")
        for better, worse in pairwise(_RATINGS):
            if spreads[worse] < spreads[better]:
                raise InputError(
                    f"spreads: {worse} has a lower spread than {better}, so a downgrade would be a gain. Correct it."
                )
        by_rating = [spreads[rating] for rating in _RATINGS]
    assumed = ["transitions"] * (transitions is None) + ["spreads"] * (not has_ratings)
    return CreditBasis(matrix, by_rating, options.lgd, options.default_correlation), assumed


def to_dynamic_va(spreads: Mapping[str, float], options: InsurerOptions) -> tuple[DynamicVa | None, str]:
    """With a warning, where assumed spreads set the risk correction."""
    if not options.dynamic_va:
        return None, ""
    bonds = {bond.member or _OTHER_STATES: bond for bond in EURO_PORTFOLIO}
    portfolio = tuple(bond._replace(spread=spreads.get(name, bond.spread)) for name, bond in bonds.items())
    assumed = [name for name in bonds if name not in spreads and options.regime == "2027"]
    doubt = (
        f"The dynamic VA's risk correction depends on today's spreads, which are assumed for {', '.join(assumed)}. "
        "Give yours in the argument spreads."
    )
    return DynamicVa(options.regime, options.va_ratio, portfolio), doubt if assumed else ""
