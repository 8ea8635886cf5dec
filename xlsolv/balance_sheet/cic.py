"""The class of an asset, from its Complementary Identification Code (CIC), its country and its currency.

A CIC has the country of listing (XL: not listed, XT: not tradable, XV: listed in several), a category and a
sub-category. Source: Implementing Regulation (EU) 2023/894, Annexes V and VI.
"""

import re
from typing import NamedTuple

from xlsolv.balance_sheet.classes import FUND_ITEM, OTHER_DERIVATIVE_REMEDY, PARTICIPATION_ITEM, SECURITISATIONS
from xlsolv.inputs.eiopa.countries import COUNTRIES, country_code

_OECD_OUTSIDE_EEA = ("AU", "CA", "CH", "CL", "CO", "CR", "IL", "JP", "KR", "MX", "NZ", "TR", "UK", "US")
_OWN_CURRENCIES = {
    **{code: (country.currency or "EUR",) for code, country in COUNTRIES.items()},
    "BG": ("BGN", "EUR"), "HR": ("HRK", "EUR"), "LT": ("EUR",), "LV": ("EUR",), "LI": ("CHF",), "CN": ("CNY", "CNH"),
    "IL": ("ILS",), "ID": ("IDR",), "PE": ("PEN",), "PH": ("PHP",), "RS": ("RSD",), "SA": ("SAR",),
}  # fmt: skip
# Implementing Regulation (EU) 2015/2011, Art. 1. Portugal's entry covers its autonomous regions alone.
_LISTED_LOCAL = ("AT", "BE", "DE", "DK", "ES", "FI", "FR", "LI", "LT", "LU", "NL", "PL", "SE")
_LISTED_REGIONAL = (*_LISTED_LOCAL, "PT")
_LISTING_CENTRES = ("IE", "LU")
"""Every country's international bonds, whose ISIN starts with XS, are listed there."""
_NO_COUNTRY = ("XL", "XT", "XV", "XS", "XA", "XX")
_OTHER_NAMES = {
    name: code
    for code, names in {
        "IT": "ITALIA,ITA", "DE": "GERMANIA,DEU", "FR": "FRANCIA,FRA", "ES": "SPAGNA,ESP", "PT": "PORTOGALLO,PRT",
        "BE": "BELGIO,BEL", "NL": "PAESI BASSI,OLANDA,NLD", "IE": "IRLANDA,IRL", "GR": "GRECIA,GRC", "AT": "AUT",
        "FI": "FINLANDIA,FIN", "LU": "LUSSEMBURGO,LUX", "PL": "POLONIA,POL", "RO": "ROU", "HU": "UNGHERIA,HUN",
        "US": "STATI UNITI", "UK": "REGNO UNITO,GBR", "CH": "SVIZZERA,CHE", "JP": "GIAPPONE,JPN",
    }.items()
    for name in names.split(",")
}  # fmt: skip


class Traits(NamedTuple):
    """What a line says of itself. ``country`` is the issuer's, and ``isin_country`` the start of its ISIN."""

    cic: str
    currency: str | None
    country: str | None = None
    isin_country: str | None = None


class Classed(NamedTuple):
    """A class, the reason for it, and what is in doubt."""

    asset_class: str | None
    reason: str
    item: str | None = None
    doubt: str | None = None
    fault: str | None = None
    issuer_type: str | None = None


FUND = Classed(
    "equity_type2",
    "a fund without look-through (Art. 168(3))",
    FUND_ITEM,
    "a fund without look-through is charged as type 2 equity, and the currencies and borrowing inside it are not "
    "seen. Give its holdings or its target allocation in look_through (Art. 84).",
)
PARTICIPATION = Classed(
    "equity_type2",
    "a participation",
    PARTICIPATION_ITEM,
    "this participation is charged as ordinary equity. Class it as strategic_type1 or strategic_type2 if Art. 171 "
    "applies, and set intragroup to TRUE if Art. 184(2)(b) applies. A participation in a bank may have to be deducted "
    "from own funds (Art. 68).",
)
SECURITISATION = Classed(
    "securitisation",
    "a securitisation",
    doubt="this securitisation is taken as neither STS nor senior, which has the higher charge. Enter its class: "
    f"{', '.join(SECURITISATIONS)}.",
)
OTHER_ASSET = Classed("equity_type2", "an asset that no other risk covers (Art. 168(3))", "R0420")
TERM_DEPOSIT = Classed("corporate_bond", "a term deposit", "R0200", issuer_type="bank")
LOAN = Classed("corporate_bond", "a loan", "R0260")

_STRUCTURED = "this structured note is charged as a plain bond. Enter the risk of its options in the table of effects."
# By category and sub-category, or else by category.
_CLASSES = {
    "12": Classed("supranational", "a supranational bond"),
    "2": Classed("corporate_bond", "a corporate bond"),
    "22": Classed(
        "corporate_bond", "a convertible bond",
        doubt="this convertible is charged as a plain bond. Enter its loss in the equity shock among the effects.",
    ),
    "26": Classed(
        "covered_bond", "a covered bond",
        doubt="CIC 26 is taken as a covered bond of Art. 180(1). If it was not issued under a covered bond law, class "
        "it as corporate_bond.",
    ),
    "27": Classed("covered_bond", "a covered bond under a special law"),
    "4": FUND,
    "52": Classed("corporate_bond", "a structured note on interest rates", "R0160", _STRUCTURED),
    "54": Classed("corporate_bond", "a structured note on credit", "R0160", _STRUCTURED),
    "5": Classed(
        None, "a structured note", "R0160",
        fault="structured notes on equity, currencies or other risks are not covered. Enter its bond and its option "
        "as two lines.",
    ),
    "6": SECURITISATION,
    "71": Classed("cash", "cash"),
    "72": Classed("cash", "cash at bank"),
    "7": TERM_DEPOSIT,
    "75": Classed("cedant_deposit", "a deposit with a cedant"),
    "8": LOAN,
    "84": Classed(
        "mortgage", "a mortgage",
        doubt="this is taken as a retail mortgage that meets Art. 191. If it does not, class it as loan and enter its "
        "collateral.",
    ),
    "86": Classed("policy_loan", "a loan on a policy"),
    "87": LOAN._replace(item="R0250"),
    "88": LOAN._replace(item="R0250"),
    "9": Classed("property", "property"),
    "93": Classed("property", "property for own use", "R0060"),
    "96": Classed("property", "property for own use", "R0060"),
    "95": OTHER_ASSET._replace(item="R0060"),
    "0": OTHER_ASSET._replace(item="R0210"),
    "A1": Classed("equity_future", "an equity future"),
    "A2": Classed("bond_future", "a future on government bonds or interest rates"),
    "A3": Classed("currency_forward", "a currency future"),
    "B1": Classed("equity_call", "an equity call"),
    "C1": Classed("equity_put", "an equity put"),
    **dict.fromkeys(
        ("B6", "C6"),
        Classed(None, "a swaption", fault="the CIC does not give the side. Enter payer_swaption or receiver_swaption."),
    ),
    "D1": Classed("interest_rate_swap", "an interest rate swap"),
    "E2": Classed("currency_forward", "a currency forward"),
}  # fmt: skip
_OTHER_DERIVATIVES = {
    "A": "futures on commodities and other risks", "B": "calls on anything but equity",
    "C": "puts on anything but equity", "D": "currency, inflation and total return swaps",
    "E": "forwards on anything but currencies", "F": "credit derivatives",
}  # fmt: skip


def by_cic(line: Traits) -> Classed:
    """The class that a line's CIC gives."""
    if not re.fullmatch("([A-Z]{2})?[0-9A-F][1-9]", line.cic):
        return Classed(None, "", fault=f"'{line.cic}' is not a valid CIC. Enter one such as IT11, or an asset_class.")
    code = line.cic[-2:]
    category = code[0]
    if code in _CLASSES or category in _CLASSES:
        return _CLASSES.get(code) or _CLASSES[category]
    if category in _OTHER_DERIVATIVES:
        kinds = _OTHER_DERIVATIVES[category]
        return Classed(None, "a derivative", fault=f"{kinds} are not revalued. {OTHER_DERIVATIVE_REMEDY}")
    return _public_debt(line) if category == "1" else _equity(line)


def is_own_currency(country: str, currency: str | None) -> bool | None:
    """Whether a currency is that of a country; ``None`` if the country is not known here."""
    own = _OWN_CURRENCIES.get(country_of(country) or "")
    return None if own is None else currency in own


def country_of(label: str | None) -> str | None:
    """A country's code. A name that is not known counts as none."""
    code = _OTHER_NAMES.get(label.upper()) or country_code(label) if label else ""
    return code if len(code) == 2 and code not in _NO_COUNTRY else None


def _in_eea(country: str) -> bool:
    return country in COUNTRIES and COUNTRIES[country].eea


def _public_debt(line: Traits) -> Classed:
    """Art. 180(2) to (3a). Only debt in the country's own currency is favoured."""
    stated, listed, by_isin = country_of(line.country), country_of(line.cic[:-2]), country_of(line.isin_country)
    if listed in _LISTING_CENTRES and line.isin_country == "XS":
        listed = None
    # A country that is named but not known is not the country of listing: Chad's debt is listed in Luxembourg.
    country, code = stated if line.country else listed or by_isin, line.cic[-2:]
    if country not in _OWN_CURRENCIES:
        unknown = "the issuer's country or its currency is not known, so this public debt is charged as a corporate "
        return Classed(
            "corporate_bond", "public debt", "R0140", unknown + "bond. Enter its country's code, or its class."
        )
    doubt = None
    if not stated and listed != by_isin:
        doubt = "the issuer's country is taken from the place of listing or the ISIN. Add the column country."
    own, where = is_own_currency(country, line.currency), f"of {country} in {line.currency}"
    if not own:
        return Classed("corporate_bond", f"public debt {where}, which is not its own currency", "R0140", doubt)
    if code in ("13", "14"):
        if country in (_LISTED_REGIONAL if code == "13" else _LISTED_LOCAL):
            return Classed("regional_government", f"an authority {where}, listed in Regulation 2015/2011", doubt=doubt)
        if _in_eea(country):
            return Classed("other_regional_government", f"an authority {where}, not listed", doubt=doubt)
        return Classed("corporate_bond", f"an authority {where}, outside the EEA", "R0140", doubt)
    if code not in ("11", "15", "17"):
        unsure = "this public debt is charged as a corporate bond. If a state guarantees it fully, it is a "
        return Classed("corporate_bond", f"other public debt {where}", "R0140", unsure + "guaranteed_bond.")
    return Classed("eea_government" if _in_eea(country) else "other_government", f"state debt {where}", doubt=doubt)


def _equity(line: Traits) -> Classed:
    """Art. 168(2): type 1 is listed in the EEA or the OECD."""
    if line.cic[:-2] in ("XL", "XT"):
        return Classed("equity_type2", "unlisted equity")
    listed = country_of(line.cic[:-2])
    country = listed or country_of(line.country) or country_of(line.isin_country)
    doubt = None if listed else "this equity is taken as listed in its issuer's country. If it is not, enter its class."
    if country is None:
        unknown = "the place of listing is not known, so this is type 2 equity. Enter its country, or its class."
        return Classed("equity_type2", "equity", "R0110", unknown)
    if _in_eea(country) or country in _OECD_OUTSIDE_EEA:
        return Classed("equity_type1", f"equity listed in {country}", doubt=doubt)
    return Classed("equity_type2", f"equity listed in {country}, outside the EEA and the OECD", "R0110", doubt)
