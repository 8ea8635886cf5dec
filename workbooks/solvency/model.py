"""What the shared sheets need to know of the model that values a template's policies."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from ..kit import Book


class Valuation(NamedTuple):
    """One valuation of the policies. Its result has the model's name, followed by ``suffix``."""

    suffix: str
    title: str
    curves: str
    regime: str


VALUATIONS = (
    Valuation("_today", "Current rules", "shocks_today", "current"),
    Valuation("_extrapolated", "Bridge: new curve", "shocks_extrapolated", "current"),
    Valuation("_new_va", "Bridge: new VA", "shocks_new_va", "current"),
    Valuation("_reshocked", "Bridge: new shocks", "shocks_2027", "current"),
    Valuation("_2027", "2027 rules", "shocks_2027", "2027"),
    Valuation("_final", "2027 without phase-in", "shocks_final", "2027"),
)


@dataclass(frozen=True)
class PolicyModel:
    """``name`` stands for its result under the chosen rules. The other fields are formulas."""

    name: Literal["linked", "life_book"]
    basic_best_estimate: str
    """Its best estimate less the units, without any measure."""
    capital_at_risk: str = "0"

    def unit_linked(self, suffix: str = "") -> str:
        """The functions' argument of this name."""
        return self.name + suffix if self.name == "linked" else ""

    def life_book(self, suffix: str = "") -> str:
        """The functions' last argument with its comma, or nothing."""
        return f",{self.name}{suffix}" if self.name == "life_book" else ""

    def define_chosen(self, book: Book) -> None:
        book.define(self.name, f"=IF(is_2027,{self.name}_2027,{self.name}_today)")
        book.define(f"{self.name}_unphased", f"=IF(is_2027,{self.name}_final,{self.name}_today)")
