"""The sample data of the template ``credit``. None of it is real."""

import numpy as np

from xlsolv.credit.migration_loss import ILLUSTRATIVE_TRANSITIONS

RATINGS = ("AAA", "AA", "A", "BBB", "BB", "B", "CCC")
TRANSITIONS = ILLUSTRATIVE_TRANSITIONS

_ISSUERS, _SECOND_BONDS = 700, 100
_RATING_SHARES = (0.04, 0.12, 0.28, 0.33, 0.15, 0.07, 0.01)
_TYPICAL_EXPOSURES = (3000, 2600, 2200, 1900, 1400, 1000, 600)
_CORRELATIONS = (0.24, 0.24, 0.23, 0.22, 0.19, 0.13, 0.12)
_LGDS = ((0.25, 0.15), (0.45, 0.25), (0.45, 0.25), (0.70, 0.20))


def simulated_bonds() -> list[list[str | float | None]]:
    """Rows of obligor, rating, exposure in thousands, a blank PD, LGD, its standard deviation and correlation."""
    rng = np.random.default_rng(2026)
    grades = rng.choice(len(RATINGS), _ISSUERS, p=_RATING_SHARES)
    issuers = np.sort(np.concatenate([np.arange(_ISSUERS), rng.choice(_ISSUERS, _SECOND_BONDS, replace=False)]))
    rows: list[list[str | float | None]] = []
    for issuer in issuers.tolist():
        grade = grades[issuer]
        exposure = round(_TYPICAL_EXPOSURES[grade] * rng.lognormal(-0.1, 0.4), -1)
        lgd, lgd_std = _LGDS[rng.integers(len(_LGDS))]
        rows.append([f"Issuer {issuer + 1:03d}", RATINGS[grade], exposure, None, lgd, lgd_std, _CORRELATIONS[grade]])
    return rows
