"""From the cells of the chosen column to GW, GWh or €/MWh."""

import warnings

import numpy as np
import pandas as pd

from crmlib.base.errors import InputError
from crmlib.reading import numerals, units
from crmlib.reading.request import Request
from crmlib.reading.sources import Source
from crmlib.reading.table import Table
from crmlib.reading.text import each, has, quoted

UNIT_COLUMN = "^(units?|unite|einheit|currency|devise|wahrung)$"


def read_values(
    table: Table, source: Source, column: str, cells: pd.DataFrame, request: Request
) -> np.ndarray:
    """Each row's value in GW, GWh or €/MWh, and whether it is an energy."""
    numbers = each(cells[column], lambda cell: numerals.split_label(cell)[0])
    labels = each(cells[column], lambda cell: numerals.split_label(cell)[1])
    for name in cells.columns:
        if has(UNIT_COLUMN, name):
            labels = (labels + " " + cells[name]).str.strip()
    present = ~each(numbers, numerals.is_missing, bool)
    labels = labels.where(present, labels[present].iloc[0] if present.any() else "")
    fallbacks = [unit for pattern, unit in source.units.items() if has(pattern, column)] + [table.titles]
    found = {label: units.find_unit(request, column, label, fallbacks) for label in labels.unique()}
    factors = each(labels, lambda label: found[label].factor, float)
    energy = each(labels, lambda label: found[label].energy, bool)
    usual = numerals.evident_decimal(table.sample.head(50).to_numpy().ravel()) or source.decimal
    if usual is None and table.sheet.separator == "," and not numbers.str.contains(",").any():
        usual = "."
    if usual is None and source.values and request.kind != "price":
        # Saved again by a spreadsheet: no operator gives three decimals of a megawatt.
        usual = "." if numbers.str.contains(",").any() else ","
    ceiling = units.CEILINGS[request.kind] / factors.max() * (24 * 366 if energy.any() else 1)
    return np.column_stack([numerals.to_numbers(numbers, request.decimal, usual, ceiling) * factors, energy])


def check_size(values: pd.Series, column: str, request: Request, name: str) -> None:
    """Catch a wrong unit, and a code such as -999 that stands for a gap."""
    unit = "€/MWh" if request.kind == "price" else "GW"
    if values.abs().median() > units.CEILINGS[request.kind]:
        raise InputError(
            f"column {quoted(column)} comes to about {values.median():,.0f} {unit}, which no market reaches; "
            "pass the true unit= or decimal="
        )
    if request.kind != "price" and (values < 0).any():
        warnings.warn(
            f"{name}: {request.kind} is negative at {values.idxmin()}; if that marks a gap, empty the cell",
            stacklevel=2,
        )
