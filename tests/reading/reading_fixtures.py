"""Small synthetic files in each publisher's layout, written from a known series."""

from functools import cache

import numpy as np
import pandas as pd

# Two days that end with each clock change of 2023, and two ordinary ones.
SEASONS = ["2023-03-25", "2023-10-28", "2023-01-11"]


def truth(start, step="h", zone="Europe/Paris", days=2):
    """Whole megawatts, all different, at every true instant."""
    end = pd.Timestamp(start) + pd.Timedelta(days=days)
    index = pd.date_range(start, end, freq=step, tz=zone, inclusive="left")
    return pd.Series(50_000 + 28 * np.arange(len(index)), index=index)


def assert_same(series, expected):
    assert list(series.index) == list(expected.index)
    assert list(series.index.tz_localize(None)) == list(expected.index.tz_localize(None))
    np.testing.assert_allclose(series, expected, rtol=1e-12)


def german(number):
    return f"{number:,.2f}".translate(str.maketrans(",.", ".,"))


def padded(megawatts):
    """As RTE lays out a day: the repeated hour once and the skipped hour filled. And what can be read."""
    kept = megawatts[~megawatts.index.tz_localize(None).duplicated()]
    wall = kept.tz_localize(None)
    every = pd.date_range(wall.index[0], wall.index[-1], freq=wall.index[1] - wall.index[0])
    return wall.reindex(every, fill_value=11_111), kept


def eco2mix(wall, area="France"):
    lines = ["Périmètre\tNature\tDate\tHeures\tConsommation\tPrévision J-1\tNucléaire"]
    lines += [f"{area}\tDonnées définitives\t{t.date()}\t{t:%H:%M}\t{mw}\t1\tND\t" for t, mw in wall.items()]
    return [*lines, "L'ensemble des informations est fourni sans garantie, à titre indicatif.", ""]


def entsoe_old(series, header, cells, clock="Europe/Paris"):
    """The skipped hour is an empty row, and the repeated one has the same label twice."""
    step = series.index[1] - series.index[0]
    walls = series.tz_convert(clock).tz_localize(None)
    lines, previous = [header], walls.index[0]
    for wall, value in walls.items():
        while (gap := previous + step) < wall:
            previous = gap
            lines.append(f'"{gap:%d.%m.%Y %H:%M} - {gap + step:%d.%m.%Y %H:%M}",' + cells.format(""))
        lines.append(f'"{wall:%d.%m.%Y %H:%M} - {wall + step:%d.%m.%Y %H:%M}",' + cells.format(value))
        previous = wall
    return lines


def entsoe_new(series, header, rows, clock="Europe/Paris"):
    """Times near a change carry the name of their clock."""
    step = series.index[1] - series.index[0]

    @cache
    def label(time):
        hour = pd.Timedelta(hours=1)
        near = (time - hour).utcoffset() != (time + hour).utcoffset()
        return f"{time:%d/%m/%Y %H:%M:%S}" + (f" ({time:%Z})" if near else "")

    return [header] + [
        f'"{label(time)} - {label(time + step)}",' + row.format(value)
        for time, value in series.tz_convert(clock).items()
        for row in rows
    ]
