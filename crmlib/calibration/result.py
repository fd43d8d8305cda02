"""A finished calibration, and its report."""

import html
import textwrap
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from crmlib.base.arrays import Array
from crmlib.base.checks import check_count
from crmlib.base.errors import InputError
from crmlib.base.files import PathLike, write_atomically
from crmlib.calibration.saving import annotated_toml
from crmlib.calibration.seasons import Window
from crmlib.model.parameters import Parameters

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_LEGEND = (
    "'estimate' follows the paper's procedure. 'corrected' allows for the noise that deseasonalising "
    "removes; the standard error and the 95% interval, from 'low' to 'high', belong to it."
)


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Calibration:
    """What `calibrate` found. Print it, or leave it at the end of a notebook cell, for a report.

    Attributes
    ----------
    parameters : Parameters
        By the paper's procedure. Demand starts at its level, and capacity at its mean.
    corrected_parameters : Parameters
        The same, free of the bias that deseasonalising brings.
    estimates : DataFrame
        A row a parameter: `estimate`, `corrected`, its `se` and 95% interval (`low`, `high`), and `unit`.
    capacity_volatility : DataFrame
        The same figures for `sigma_c` at each lag in days. Empty without a capacity series.
    diagnostics : DataFrame
        A row for each column of `residuals`: moments, one-day autocorrelation, and tests of independence
        (over 14 days) and of normality.
    defaults : tuple of str
        The parameters that are still the French defaults.
    rescaled : tuple of str
        Those that are French, but scaled to this system by `rescale=True`.
    notes : tuple of str
        The warnings, what was done about gaps, and where the data depart from the model.
    gross_errors : DataFrame
        The values of demand and capacity that were left out as errors, by date.
    season : ndarray
        What the time of year adds to log demand: 365 values from 1 January, smoothed, with a mean of zero.
    window : "periodic" or int
        STL's seasonal window.
    data : DataFrame
        The series by date, with NaN for gaps, gross errors and values at or below zero.
    deseasonalised : DataFrame
        Demand and capacity with the seasons taken out, and NaN on holidays too.
    residuals : DataFrame
        What the corrected fit leaves, in logarithms.
    """

    parameters: Parameters
    corrected_parameters: Parameters
    estimates: pd.DataFrame
    capacity_volatility: pd.DataFrame
    diagnostics: pd.DataFrame
    defaults: tuple[str, ...]
    rescaled: tuple[str, ...]
    notes: tuple[str, ...]
    gross_errors: pd.DataFrame
    season: Array
    window: Window
    data: pd.DataFrame
    deseasonalised: pd.DataFrame
    residuals: pd.DataFrame

    def save(self, path: PathLike, *, corrected: bool = False, overwrite: bool = False) -> None:
        """Write a file for `Parameters.load`, whose comments say which values are still French defaults."""
        if Path(path).is_file() and not overwrite:
            raise InputError(f"{path} already exists; choose another name or pass overwrite=True")
        params = self.corrected_parameters if corrected else self.parameters
        method = "corrected for deseasonalising" if corrected else "by the paper's procedure"
        fitted = {*self.estimates.index, *(f"{name}0" for name in self.deseasonalised)}
        write_atomically(path, annotated_toml(params, method, fitted, self.rescaled, self.defaults).encode())

    def plot(self, *, corrected: bool = False, seed: int = 0) -> "Figure":
        """Draw each deseasonalised series beside a simulated path, and prices beside the fitted curve's."""
        seed = check_count("seed", seed, 0, 2**63)
        check_can_plot()
        from crmlib.calibration.plots import against_simulation

        params = self.corrected_parameters if corrected else self.parameters
        return against_simulation(params, self.data, self.deseasonalised, seed)

    def _sections(self) -> list[tuple[str, pd.DataFrame | tuple[str, ...]]]:
        values = self.parameters.table()[["value", "unit", "meaning"]]
        start = f"The model starts from demand0 = {self.parameters.demand0:.4g} GW"
        start += f" and capacity0 = {self.parameters.capacity0:.4g} GW."
        tables = {
            f"Estimates (STL window: {self.window})": self.estimates,
            "Not estimated: French, scaled to this system": values.loc[list(self.rescaled)],
            "Not estimated: still the French defaults": values.loc[list(self.defaults)],
            "Volatility of capacity, by lag in days": self.capacity_volatility,
            "Residuals": self.diagnostics,
        }
        shown = [(title, table.rename_axis(None).map(_cell)) for title, table in tables.items() if len(table)]
        return [*shown, ("Notes", (_LEGEND, start, *self.notes))]

    def __repr__(self) -> str:
        blocks = []
        for title, body in self._sections():
            if isinstance(body, pd.DataFrame):
                blocks.append(f"{title}\n{body.to_string()}")
            else:
                items = (textwrap.fill(f"- {note}", 100, subsequent_indent="  ") for note in body)
                blocks.append("\n".join([title, *items]))
        return "\n\n".join(blocks)

    def _repr_html_(self) -> str:
        blocks = []
        for title, body in self._sections():
            blocks.append(f"<p><strong>{html.escape(title)}</strong></p>")
            if isinstance(body, pd.DataFrame):
                blocks.append(body.to_html(border=0))
            else:
                blocks.append(f"<ul>{''.join(f'<li>{html.escape(note)}</li>' for note in body)}</ul>")
        return "\n".join(blocks)


def check_can_plot() -> None:
    if find_spec("matplotlib") is None:
        raise InputError("plots need Matplotlib; run `pip install matplotlib`")


def _cell(value: object) -> str:
    if not isinstance(value, float):
        return str(value).replace("√year", "sqrt(year)")  # a Windows code page has no root sign
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"
