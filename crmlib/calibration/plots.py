"""Data against simulation. This module loads Matplotlib, so it is imported only when a plot is asked for."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator

from crmlib.calibration.simulating import simulate_days
from crmlib.model.parameters import Parameters
from crmlib.model.variants import exponential_price

DATA, MODEL = "#333333", "#cc6677"


def against_simulation(params: Parameters, data: pd.DataFrame, adjusted: pd.DataFrame, seed: int) -> Figure:
    """A panel for each deseasonalised series with one simulated path, and one for any prices."""
    names = [name for name in ("capacity", "demand") if name in adjusted]
    count = len(names) + ("price" in data)
    figure = Figure(figsize=(7, 0.3 + 2.2 * count), layout="constrained")
    panels = figure.subplots(count, squeeze=False)[:, 0]
    for axes, name in zip(panels, names, strict=False):
        observed = _trimmed(adjusted[name])
        # Capacity never forgets its start, so the path starts where the data do.
        start = params.replace(**{f"{name}0": observed.iloc[0]})
        path = simulate_days(start, pd.DatetimeIndex(observed.index), np.random.default_rng(seed))[name]
        _draw(axes, observed, path, "One simulated path")
        axes.set_title(f"{name.capitalize()}, deseasonalised", loc="left")
        axes.set_ylabel("GW")
    if "price" in data:
        observed = _trimmed(data["price"])
        margin = data["margin"][observed.index].to_numpy()
        modelled = pd.Series(exponential_price(params, margin, np.zeros_like(margin)), observed.index)
        _draw(panels[-1], observed, modelled, "From the margin")
        panels[-1].set_title("Spot price", loc="left")
        panels[-1].set(ylabel="€/MWh, log scale", yscale="log")
        panels[-1].yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        panels[-1].yaxis.set_major_formatter("{x:,g}")
        panels[-1].minorticks_off()
    return figure


def _trimmed(values: pd.Series) -> pd.Series:
    return values.loc[values.first_valid_index() : values.last_valid_index()]


def _draw(axes: Axes, observed: pd.Series, modelled: pd.Series, label: str) -> None:
    axes.plot(observed.index, observed.to_numpy(), color=DATA, linewidth=0.7, label="Data")
    axes.plot(modelled.index, modelled.to_numpy(), color=MODEL, linewidth=0.7, alpha=0.85, label=label)
    locator = AutoDateLocator(minticks=3)
    axes.xaxis.set_major_locator(locator)
    axes.xaxis.set_major_formatter(ConciseDateFormatter(locator))
    legend = axes.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=2, frameon=False, borderaxespad=0)
    for line in legend.get_lines():
        line.set_linewidth(2)
