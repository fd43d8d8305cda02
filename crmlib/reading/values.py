"""From the cells of the chosen column to GW, GWh or €/MWh."""

from dataclasses import replace
from itertools import chain

import pandas as pd

from crmlib.base.errors import InputError
from crmlib.reading import numerals
from crmlib.reading.request import Request
from crmlib.reading.sources import Source
from crmlib.reading.table import Table
from crmlib.reading.text import each, has, quoted
from crmlib.reading.units import Unit, currency, fits, is_scaled, parse_unit, watts

UNIT_COLUMN = (
    "^(value |price )?(units?( of measure.*)?|uom|unite|unidad|einheit|currency|devise|wahrung|valuta)$"
)
# No market has a typical value above these, in GW and €/MWh.
CEILINGS = {"demand": 5e3, "capacity": 1e4, "price": 5e3}


def read_values(
    table: Table, source: Source, column: str, cells: pd.DataFrame, request: Request
) -> tuple[pd.Series, pd.Series, str]:
    """Each row's value in GW, GWh or €/MWh, whether it is an energy, and the units that were read."""
    numbers = each(cells[column], lambda cell: numerals.split_label(cell)[0])
    labels = each(cells[column], lambda cell: numerals.split_label(cell)[1])
    for name in cells.columns:
        if has(UNIT_COLUMN, name):
            labels = (labels + " " + cells[name]).str.strip()
    present = ~each(numbers, numerals.is_missing, bool)
    labels = labels.where(present, labels[present].iloc[0] if present.any() else "")
    own = next((unit for pattern, unit in source.units.items() if has(pattern, column)), None)
    found = {label: _find_unit(request, column, label, own or table.titles) for label in labels.unique()}
    factors = each(labels, lambda label: found[label].factor, float)
    energy = each(labels, lambda label: found[label].energy, bool)
    usual = numerals.evident_decimal(chain(*(some[:50] for some in table.sample.values()))) or source.decimal
    if usual is None and table.sheet.separator == "," and not numbers.str.contains(",").any():
        usual = "."
    if usual is None and source.values and request.kind != "price":
        # Saved again by a spreadsheet: no operator gives three decimals of a megawatt.
        usual = "." if numbers.str.contains(",").any() else ","
    ceiling = CEILINGS[request.kind] / factors.max() * (24 * 366 if energy.any() else 1)
    values = numerals.to_numbers(numbers, request.decimal, usual, ceiling) * factors
    return values, energy, ", ".join({unit.name: 0 for unit in found.values()})


def _find_unit(request: Request, header: str, label: str, title: str) -> Unit:
    """The unit of a value: the argument's, or that of the `label` on its row, its header or the title."""
    price = request.kind == "price"
    text = next((text for text in (label, header) if watts(text)), title)
    # ENTSO-E heads every price "EUR/MWh" or "Currency/MWh", and gives the real currency on each row.
    money = next(filter(None, map(currency, (label, header, title))), None) if price else None
    unit = parse_unit(text) or (parse_unit(text.replace("Currency", money)) if money else None)
    if unit and money and unit.currency not in (None, money):
        unit = replace(unit, currency=money, name=unit.name.replace(f"{unit.currency}", money))
    unread = [other for other in (label, header) if other != text and is_scaled(other)]
    scaled = (
        bool(unread) or has(r"\bin (thousands|millions)", title) or (is_scaled(text) and bool(watts(text)))
    )
    advice = f"unit='{money or 'EUR'}/MWh' if that is it" if price else "unit='MW' (or 'kW', 'GW', 'MWh'...)"
    if scaled:
        advice = f"the multiple, as in unit='1000 {'EUR/MWh' if price else 'MW'}' (write 1 if there is none)"
    if request.unit is not None:
        stated, unit = unit, parse_unit(request.unit)
        if unit is None or not fits(unit, request.kind):
            raise InputError(f"unit={request.unit!r} is no unit of {request.kind}; pass {advice}")
        if unit.currency == "EUR" and money not in (None, "EUR"):
            raise InputError(f"{quoted(header)} is in {money}, not euros; pass {advice}, and exchange_rate=")
        if scaled and watts(request.unit) == watts(text) and not has(r"^\d|万|^ct", request.unit):
            raise InputError(
                f"unit={request.unit!r} would drop the multiplier in {quoted(text)}; pass {advice}"
            )
        if stated not in (None, unit) and not (price and watts(text) == watts(request.unit) and not money):
            request.doubts.append(f"unit={request.unit!r} overrides the unit of {quoted(header)}")
    elif label and label != text and not (price and currency(label)):
        raise InputError(f"the values of {quoted(header)} are marked {quoted(label)}; pass {advice}")
    elif unit is None or (scaled and (unread or text != title) and not unit.name[0].isdigit()):
        raise InputError(f"column {quoted(header)} does not state a known unit; pass {advice}")
    elif not fits(unit, request.kind):
        raise InputError(f"{quoted(header)} is not in a unit of {request.kind}; pass column=, or {advice}")
    if unit.currency in (None, "EUR"):
        return unit
    if request.exchange_rate is None:
        raise InputError(
            f"the unit of {quoted(header)} is in {unit.currency}, not euros; "
            f"pass exchange_rate=, the euros that one {unit.currency} is worth"
        )
    return Unit(unit.factor * request.exchange_rate, name=f"{unit.name} at {request.exchange_rate:g} euros")


def check_size(values: pd.Series, column: str, request: Request) -> None:
    """Catch a wrong unit, and a code such as -999 that stands for a gap."""
    unit = "€/MWh" if request.kind == "price" else "GW"
    if values.abs().median() > CEILINGS[request.kind]:
        raise InputError(
            f"column {quoted(column)} comes to about {values.median():,.0f} {unit}, which no market reaches; "
            "pass the true unit= or decimal="
        )
    if request.kind != "price" and (values < 0).any():
        request.doubts.append(
            f"{request.kind} is negative at {values.idxmin()}; if that marks a gap, empty it"
        )
