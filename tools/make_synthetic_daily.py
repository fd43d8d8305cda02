"""Write data/synthetic_daily.csv: six invented years that behave much like French evenings.

Nothing in the file was measured. It follows the model with the paper's parameters, with seasons, noise in
prices, a few gaps and a few negative prices laid on top.
"""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import signal

from crmlib import Parameters
from crmlib.calibration.simulating import simulate_days
from crmlib.files import write_atomically
from crmlib.model.variants import exponential_price

TARGET = Path(__file__).resolve().parent.parent / "data" / "synthetic_daily.csv"
SEED = 2009
WEEKDAY_EFFECT = np.array([0.03, 0.035, 0.035, 0.035, 0.015, -0.07, -0.08])  # on log demand, from Monday
PRICE_NOISE_SD, PRICE_NOISE_PERSISTENCE = 0.22, 0.7


def synthetic_days(seed: int = SEED) -> pd.DataFrame:
    params, rng = Parameters(), np.random.default_rng(seed)
    dates = pd.date_range("2009-01-01", "2014-12-31", name="date")
    path = simulate_days(params, dates, rng)

    day = dates.day_of_year.to_numpy()
    angle = 2 * np.pi * (day - 15) / 365.25  # zero in the depth of winter
    heating = 0.21 * np.cos(angle) + 0.035 * np.cos(2 * angle)
    holidays = -0.07 * np.exp(-(((day - 226) / 11) ** 2)) - 0.08 * np.exp(-(((day - 360) / 5) ** 2))
    season = heating + holidays - holidays.mean() + WEEKDAY_EFFECT[dates.day_of_week]
    demand = path["demand"].to_numpy() * np.exp(season)
    capacity = path["capacity"].to_numpy() * np.exp(0.09 * np.cos(angle))  # plants are serviced in summer

    shocks = PRICE_NOISE_SD * np.sqrt(1 - PRICE_NOISE_PERSISTENCE**2) * rng.standard_normal(len(dates))
    noise = signal.lfilter([1], [1, -PRICE_NOISE_PERSISTENCE], shocks)
    price = exponential_price(params, capacity, demand) * np.exp(noise)
    summer_sundays = np.flatnonzero((dates.day_of_week == 6) & dates.month.isin([5, 6, 7, 8]))
    price[rng.choice(summer_sundays, 3, replace=False)] = -rng.uniform(1, 15, 3)
    demand[800:805] = np.nan
    columns = {"demand_gw": demand, "capacity_gw": capacity, "price_eur_mwh": price}
    return pd.DataFrame(columns, index=dates).add_prefix("synthetic_")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--out", type=Path, default=TARGET, help="where to write (default: the file in data/)"
    )
    text = synthetic_days().to_csv(float_format="%.2f", lineterminator="\n")
    write_atomically(parser.parse_args().out, text.encode())


if __name__ == "__main__":
    main()
