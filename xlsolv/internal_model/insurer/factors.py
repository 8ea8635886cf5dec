"""Which factor of the one-year law moves each part of the balance sheet."""

from dataclasses import dataclass, field

from xlsolv.errors import InputError
from xlsolv.real_world import CURVE_FACTORS, RiskLaw

RISKS = (
    "interest", "equity", "property", "currency", "volatility", "spread", "sovereign", "default", "lapse", "mortality",
    "longevity", "catastrophe", "expenses",
)  # fmt: skip
_OTHER_RISKS = {
    **dict.fromkeys(CURVE_FACTORS, "interest"),
    **dict.fromkeys(("equity_vol", "rate_vol"), "volatility"),
    "mass_lapse": "lapse",
    "corporate": "spread",
}


def risk_of(factor: str) -> str:
    """One of ``RISKS``."""
    family = factor.partition("_")[0]
    return _OTHER_RISKS.get(factor) or _OTHER_RISKS.get(family, family)


@dataclass
class Factors:
    """Looks factors up in the law, and remembers those that it lacks and the members that were asked for."""

    law: RiskLaw
    lacking: set[str] = field(default_factory=set)
    members: set[tuple[str, str]] = field(default_factory=set)

    def find(self, family: str, member: str | None = None) -> str | None:
        """The factor of a member such as a rating or a country, or else its family's; None if the law has neither."""
        try:
            factor = self.law.factor_for(family, member or "")
        except InputError:
            self.lacking.add(family)
            return None
        if member:
            self.members.add((family, member))
        return factor

    @property
    def doubt(self) -> str:
        return (
            f"The risks have no row for {', '.join(sorted(self.lacking))}, so the SCR leaves out that risk, which the "
            "balance sheet bears. Use the whole result of RISK_CALIBRATE."
        ) * bool(self.lacking)
