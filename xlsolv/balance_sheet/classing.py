"""The class of each line of a list: from its column ``asset_class``, or else from its CIC."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from xlsolv.arrays import IntArray
from xlsolv.balance_sheet import cic
from xlsolv.balance_sheet.cic import Classed, Traits
from xlsolv.balance_sheet.classes import ASSET_CLASSES, EEA_CURRENCIES, EQUITIES, ITEMS, PARTICIPATION_ITEM
from xlsolv.balance_sheet.lines import group_numbers


def _spelt(words: str, meaning: Any) -> dict[str, Any]:
    return dict.fromkeys(words.replace("_", "").split(), meaning)


def _named(words: str, asset_class: str) -> dict[str, Classed]:
    return _spelt(words, Classed(asset_class, ""))


# Words that settle the class.
_CLASS_WORDS: dict[str, Classed] = {
    **{name.replace("_", ""): Classed(name, "") for name in ASSET_CLASSES},
    **_named("corporate corporate_bonds obbligazioni_societarie obbligazioni_corporate", "corporate_bond"),
    **_named("covered covered_bonds obbligazioni_garantite", "covered_bond"),
    **_named("type1_equity", "equity_type1"),
    **_named("type2_equity private_equity unlisted_equity commodity commodities azioni_non_quotate", "equity_type2"),
    **_named("real_estate immobile immobili", "property"),
    **_named("cash_at_bank current_account liquidita conto_corrente", "cash"),
    **_named("government_guaranteed state_guaranteed", "guaranteed_bond"),
    **_named("infrastructure_debt", "infrastructure_bond"),
    **_named("policy_loans prestiti_su_polizze", "policy_loan"),
    **_named("deposit_with_cedant deposits_with_cedants deposit_to_cedant deposits_to_cedants", "cedant_deposit"),
    **_named("reinsurance_recoverable reinsurance_recoverables", "reinsurance"),
    **_named("fx_forward", "currency_forward"),
    **_named("irs", "interest_rate_swap"),
    **_named("overdraft", "payable"),
    **_spelt("loan loans finanziamenti", cic.LOAN),
    **_spelt("term_deposit time_deposit deposito_vincolato", cic.TERM_DEPOSIT),
    **_spelt("participation participations subsidiary partecipazione partecipazioni", cic.PARTICIPATION),
    **_spelt("other_asset other_assets altre_attivita", cic.OTHER_ASSET),
    **_spelt("own_use_property", Classed("property", "property for own use", "R0060")),
}
_VAGUE_WORDS = ("cash", "liquidita", "realestate", "immobili", "corporate", "covered", "mortgage")
_ANY_BOND = ("bond", "bonds", "fixedincome", "obbligazione", "obbligazioni")
# Words of custodians' lists, which say no more than the last two places of a CIC.
_CATEGORY_WORDS: dict[str, str] = {
    **_spelt("government government_bond government_bonds govt sovereign titoli_di_stato titolo_di_stato", "11"),
    **_spelt("treasury treasuries treasury_bill sovereign_bond governativi btp bot cct bund oat", "11"),
    **_spelt("commercial_paper", "23"),
    **dict.fromkeys(_ANY_BOND, "29"),
    **_spelt("regional_bond regional_government_bond", "13"),
    **_spelt("municipal municipal_bond local_authority", "14"),
    **_spelt("convertible convertible_bond", "22"),
    **_spelt("equity equities share shares stock common_stock listed_equity azione azioni", "31"),
    **_spelt("preferred_stock preferred_shares reit reits", "31"),
    **_spelt("fund funds investment_fund mutual_fund ucits etf sicav fondo fondi oicr", "49"),
    **_spelt("investment_funds mutual_funds hedge_fund private_equity_fund money_market_fund etfs", "49"),
    **_spelt("fondo_comune fondi_comuni quote_di_fondi", "49"),
    **_spelt("abs mbs rmbs cmbs clo securitization cartolarizzazione cartolarizzazioni", "69"),
}
_PROJECT_OR_CORPORATE = (
    "this qualifying infrastructure is taken as a corporate, which has the higher charge. Enter project or corporate "
    "in the column infrastructure."
)
_TRAITS = (
    "asset_class", "cic", "currency", "country", "infrastructure", "long_term", "guaranteed", "related",
    "securitisation",
)  # fmt: skip


class Line(NamedTuple):
    """The columns that bear on a line's class."""

    word: str | None
    cic: str | None
    currency: str | None
    country: str | None
    infrastructure: str | None
    long_term: bool | None
    guaranteed: bool | None
    related: bool | None
    securitisation: str | None
    isin_country: str | None


def class_lines(columns: Mapping[str, NDArray[Any]]) -> tuple[IntArray, list[Classed], list[bool]]:
    """Each line's group of like lines, each group's class, and whether that was derived and not stated."""
    isin_countries = [code[-12:-10] if code and len(code) in (12, 17) else None for code in columns["id"].tolist()]
    traits = [*(columns[name].tolist() for name in _TRAITS), isin_countries]
    groups, first = group_numbers(zip(*traits, strict=True))
    distinct = [Line(*(trait[index] for trait in traits)) for index in first.tolist()]
    return groups, list(map(class_line, distinct)), [_plain(line.word) not in _CLASS_WORDS for line in distinct]


def may_be_fund(word: str | None) -> bool:
    """Whether a line's ``asset_class`` leaves it open to look-through. One that names a class overrules that."""
    return _plain(word) not in _CLASS_WORDS


def class_line(line: Line) -> Classed:
    """A stated class wins over the CIC, and the CIC over a word such as "Equity"."""
    word = _plain(line.word)
    if stated := _CLASS_WORDS.get(word):
        return _checked(stated._replace(reason=_reason("asset_class", stated)), line)
    category = _CATEGORY_WORDS.get(word)
    lacks_country = category is not None and category[0] in "13" and not (line.country or line.isin_country)
    code = line.cic or (None if lacks_country else category)
    if code is None:
        return Classed(line.word, "")
    found = _refined(cic.by_cic(Traits(code.upper(), line.currency, line.country, line.isin_country)), line)
    if word in _ANY_BOND and not line.cic:
        found = found._replace(doubt="this bond is charged as a corporate one. If it is not, enter its class or CIC.")
    if line.word and not category:
        unknown = f"the asset_class '{line.word}' is not known, so the line is classed by its CIC."
        found = found._replace(doubt=f"{unknown} Also, {found.doubt}" if found.doubt else unknown)
    return found._replace(reason=_reason(f"CIC {line.cic}" if line.cic else f"'{line.word}'", found))


def _plain(word: str | None) -> str:
    return re.sub(r"[\W_]", "", (word or "").lower().replace("à", "a"))


def _reason(source: str, found: Classed) -> str:
    return f"{source}: {found.reason}" if found.reason else source


def _checked(stated: Classed, line: Line) -> Classed:
    """A stated class, in the row of S.02.01 that its CIC gives, with a doubt where its country speaks against it."""
    if line.related or line.cic:
        by_cic = cic.by_cic(Traits((line.cic or "").upper(), line.currency, line.country, line.isin_country))
        stated = stated._replace(item=PARTICIPATION_ITEM if line.related else by_cic.item or stated.item)
        # Such words come from a custodian's column too, where "Real estate" may be a fund and "Cash" a deposit.
        if _plain(line.word) in _VAGUE_WORDS and by_cic.asset_class not in (None, stated.asset_class):
            return stated._replace(
                doubt=f"the class overrules the CIC, which says {by_cic.reason}. Check which of the two is right."
            )
    favoured = stated.asset_class in ("eea_government", "other_government", "regional_government")
    if favoured and line.country and cic.is_own_currency(line.country, line.currency) is False:
        return stated._replace(
            doubt="the currency is not that of the country. Such debt is not exempt: class it as corporate_bond, or "
            "correct the currency."
        )
    if stated.asset_class == "guaranteed_bond" and line.currency not in EEA_CURRENCIES:
        return stated._replace(doubt="a state's guarantee exempts only debt in the state's own currency. Check it.")
    return stated


def _refined(found: Classed, line: Line) -> Classed:
    """What the columns for infrastructure, long-term equity, guarantees and the like add to the CIC."""
    name = found.asset_class
    is_equity = name in EQUITIES and found != cic.FUND

    def instead(asset_class: str, reason: str, doubt: str | None = None) -> Classed:
        return Classed(asset_class, f"{found.reason}, {reason}", found.item or ITEMS[str(name)], doubt or found.doubt)

    if line.securitisation and (line.cic or "")[-2:].startswith(("5", "6")):
        return Classed(line.securitisation, f"{found.reason}, as its fund's manager classes it", found.item)
    if name == "corporate_bond" and line.guaranteed:
        sure = "this guaranteed bond is exempt only if the guarantor and the guarantee meet Art. 180(2) and 215. "
        return found._replace(doubt=sure + "It is charged in full until you class it as guaranteed_bond.")
    if line.infrastructure in ("project", "corporate", "qualifying") and (is_equity or name == "corporate_bond"):
        prefix = "infrastructure" if line.infrastructure == "project" else "infrastructure_corporate"
        doubt = _PROJECT_OR_CORPORATE if line.infrastructure == "qualifying" else None
        return instead(f"{prefix}_{'equity' if is_equity else 'bond'}", "qualifying infrastructure", doubt)
    if is_equity and line.related:
        return cic.PARTICIPATION._replace(asset_class=name, reason=f"{found.reason}, a participation")
    if is_equity and line.long_term:
        return instead(str(name).replace("equity", "long_term"), "held for the long term")
    return found


def by_group(groups: IntArray, found: list[Classed], name: str) -> NDArray[np.object_]:
    """One field of each line's class."""
    return np.array([getattr(entry, name) for entry in found], dtype=object)[groups]
