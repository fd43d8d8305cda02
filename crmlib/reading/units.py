"""Finding the unit in a header, and the factor that takes it to GW or €/MWh."""

import re
import warnings
from dataclasses import dataclass

from crmlib.base.errors import InputError
from crmlib.reading.request import Request
from crmlib.reading.text import has, quoted, words

_GIGA = {"k": 1e-6, "m": 1e-3, "g": 1.0, "t": 1e3}
_WATTS = re.compile(r"(?:\b|(?<=\d))(k|m|g|t|kilo|mega|giga|tera)(?:w|watts?)( ?h(?:ours?)?)?\b")
_OTHER_MONEY = "gbp|usd|chf|pln|ron|bgn|czk|huf|dkk|nok|sek|uah|hrk|rsd|try|aud|cad|nzd|jpy|cny|inr|brl"
_SIGNS = {"€": "eur", "¤": "eur", "£": "gbp", "$": "usd", "zł": "pln", "Kč": "czk"}
_CENTS = r"\b((euro)?cents?|centimes?|pence|ore)\b|\b(ct?|p)( eur)?( per)? kwh|\bct mwh"
_MULTIPLIED = r"\b(thousands?|millions?|milliers?|tausend|x ?10+|1?000s?|10 3|k ?eur|m eur)\b"

# No market has a typical value above these, in GW and €/MWh.
CEILINGS = {"demand": 5e3, "capacity": 1e4, "price": 5e3}


@dataclass(frozen=True)
class Unit:
    """`factor` takes a value to GW or €/MWh, or to GWh if it is the `energy` of an interval."""

    factor: float
    energy: bool = False
    currency: str | None = None


def _spelled(text: str) -> str:
    for sign, code in _SIGNS.items():
        text = text.replace(sign, f" {code} ")
    text = re.sub(r"(?<=[a-zR])(?=[MG]W)", " ", text)  # LoadMW, SpotPriceEURMWh
    return words(re.sub(r"(?<=[a-z])(?=EUR)", " ", text))


def _currency(text: str) -> str | None:
    spelled = _spelled(text)
    if other := re.search(rf"\b({_OTHER_MONEY})\b", spelled):
        return other[1].upper()
    if re.search(r"\b(p|pence)( per)? kwh", spelled):
        return "GBP"
    return "EUR" if re.search(r"\b(euros?|eur|eurocents?|centimes?|(ct|cents?) kwh)\b", spelled) else None


def parse_unit(text: str) -> Unit | None:
    """The one unit that a header names, if any."""
    spelled = _spelled(text)
    found = {(prefix[0], bool(hours)) for prefix, hours in _WATTS.findall(spelled)}
    if len(found) != 1 or has(_MULTIPLIED, spelled):
        return None
    prefix, hours = found.pop()
    if currency := _currency(text):
        cents = re.search(_CENTS, spelled)
        return Unit((0.01 if cents else 1) * 1e-3 / _GIGA[prefix], currency=currency) if hours else None
    if re.search(r"(/|\bper )\s*[kmgt]w", text.lower()):
        return None  # something per MWh, but not a known currency
    return Unit(_GIGA[prefix], energy=hours and not re.search(r"wh (per )?h(our)?\b", spelled))


def fits(unit: Unit, kind: str) -> bool:
    return (unit.currency is not None) == (kind == "price")


def find_unit(request: Request, header: str, label: str, fallbacks: list[str]) -> Unit:
    """The unit of a value, from the argument, the `label` on its row, its header or the `fallbacks`."""
    stated = parse_unit(label) or parse_unit(header)
    if request.kind == "price" and not parse_unit(label) and (currency := _currency(label)):
        # ENTSO-E heads every price "EUR/MWh" or "Currency/MWh", and gives the real currency on each row.
        per = stated if stated and stated.currency else parse_unit(f"{currency} {header}")
        stated = per and Unit(per.factor, currency=currency)
    elif label and not parse_unit(label) and request.unit is None:
        raise InputError(
            f"the values of {quoted(header)} are marked {quoted(label)}; pass {_example(request)}"
        )
    unit = stated
    if request.unit is not None:
        unit = parse_unit(request.unit)
        if unit is None or not fits(unit, request.kind):
            raise InputError(f"unit={request.unit!r} is no unit of {request.kind}; pass {_example(request)}")
        if stated not in (None, unit):
            warnings.warn(f"unit={request.unit!r} overrides the unit of {quoted(header)}", stacklevel=2)
    if unit is None and not _WATTS.search(_spelled(header)) and _currency(header) in (None, "EUR"):
        unit = next(filter(None, map(parse_unit, fallbacks)), None)
    if unit is None:
        raise InputError(f"column {quoted(header)} does not state a known unit; pass {_example(request)}")
    if not fits(unit, request.kind):
        raise InputError(
            f"column {quoted(header)} is not in a unit of {request.kind}; pass another column= or kind, or "
            f"{_example(request)}"
        )
    if unit.currency in (None, "EUR"):
        return unit
    if request.exchange_rate is None:
        raise InputError(
            f"the unit of {quoted(header)} is in {unit.currency}, not euros; "
            f"pass exchange_rate=, the euros that one {unit.currency} is worth"
        )
    return Unit(unit.factor * request.exchange_rate, currency="EUR")


def _example(request: Request) -> str:
    if request.kind == "price":
        return "unit='EUR/MWh' (or 'ct/kWh', 'EUR/kWh', 'GBP/MWh' and so on)"
    return "unit='MW' (or 'kW', 'GW', or 'MWh' or 'GWh' for the energy of each interval)"
