"""Write the daily tables of crmlib.datasets, from the operators' downloads that docs/datasets.md lists."""

import argparse
from collections.abc import Callable
from pathlib import Path
from typing import Any

import holidays
import pandas as pd

import crmlib
from crmlib.files import write_atomically

DATA = Path(__file__).resolve().parent.parent / "data"
CC_BY = "CC BY 4.0, https://creativecommons.org/licenses/by/4.0/"
SMARD = "Bundesnetzagentur | SMARD.de"
HEADINGS = {
    "france": {
        "source": "RTE's éCO2mix, https://odre.opendatasoft.com/explore/dataset/eco2mix-national-cons-def/; "
        "prices from SMARD, https://www.smard.de",
        "licence": f"Licence Ouverte 2.0; prices under {CC_BY}",
        "credit": f"RTE, éCO2mix, through ODRÉ; data to January 2023. Prices: {SMARD}",
        "changes": "Reduced to the value at 19:00 French time, converted and rounded; holidays added",
    },
    "germany": {
        "source": "SMARD, https://www.smard.de",
        "licence": CC_BY,
        "credit": SMARD,
        "changes": "Reduced to the hour from 19:00 German time, joined, converted and rounded; "
        "holidays added",
    },
    "great_britain": {
        "source": "NESO's historic demand data, https://www.neso.energy/data-portal/historic-demand-data",
        "licence": "NESO Open Data Licence 1.0, https://www.neso.energy/data-portal/neso-open-licence",
        "credit": "Supported by National Energy SO Open Data",
        "changes": "Reduced to the half-hour from 18:00 British time, converted and rounded; holidays added",
    },
    "texas": {
        "source": "ERCOT's hourly load archives, https://www.ercot.com",
        "licence": "ERCOT's terms of use, https://www.ercot.com/help/terms",
        "credit": "Source: ERCOT",
        "changes": "Reduced to the hour from 17:00 Central time, converted and rounded; holidays added",
    },
}


def read(folder: Path, pattern: str, kind: str, hour: int = 19, **options: Any) -> pd.Series:
    """One value a day. Output by technology is read as the kind "capacity", since both are in GW."""
    paths = sorted(folder.glob(pattern))
    if not paths:
        raise crmlib.InputError(f"{folder} holds no {pattern}; docs/datasets.md lists the downloads")
    return crmlib.daily(crmlib.read_series(paths, kind, **options), hour)


def france(folder: Path) -> pd.DataFrame:
    def eco2mix(column: str, kind: str = "capacity") -> pd.Series:
        return read(folder, "france/odre_*", kind, column=column, unit="MW", timezone="Europe/Paris")

    table = pd.DataFrame({"demand": eco2mix("consumption", "demand")})
    for technology in ("nuclear", "wind", "solar"):
        table[technology] = eco2mix(technology)
    table["price"] = read(folder, "germany/smard_prices_20[12][80]*", "price", column="France")
    table["mean_price"] = read(folder, "germany/smard_prices_daily_*", "price", column="Frankreich")
    return with_holidays(table, "FR")


def germany(folder: Path) -> pd.DataFrame:
    berlin: dict[str, Any] = {"timezone": "Europe/Berlin"}

    def recent(kind: str, unit: str) -> pd.Series:
        # The file's conflicting rows are all in 2025, which is cut off.
        options = berlin | {"column": kind, "unit": unit, "duplicates": "last"}
        return read(folder, "germany/smard_price_load_*", kind, **options).loc["2020":"2024"]

    def early_price(zone: str) -> pd.Series:
        return read(folder, "germany/smard_prices_2018_*", "price", column=zone)

    def total(pattern: str, *columns: str) -> pd.Series:
        parts = [read(folder, pattern, "capacity", column=column) for column in columns]
        return pd.concat(parts, axis=1).sum(axis=1, skipna=False)

    demand = read(folder, "germany/smard_load_*", "demand", **berlin).combine_first(recent("demand", "MW"))
    # Austria left the German price zone in October 2018.
    zones = [early_price("Germany/Austria/Luxembourg[€/MWh]"), early_price("Germany/Luxembourg[€/MWh]")]
    table = pd.DataFrame({"demand": demand})
    table["price"] = pd.concat([*zones, recent("price", "EUR/MWh")])
    for name, columns in {"wind": ("Wind Onshore", "Wind Offshore"), "solar": ("Photovoltaik",)}.items():
        table[name] = total("germany/smard_generation_*", *columns)
        yearly = total("germany/smard_installed_*", *columns)
        table[f"{name}_installed"] = yearly.reindex(table.index, method="ffill")
    return with_holidays(table, "DE")


def great_britain(folder: Path) -> pd.DataFrame:
    demand = read(folder, "great_britain/neso_*", "demand", 18)
    return with_holidays(demand.to_frame("demand"), "GB", "ENG")


def texas(folder: Path) -> pd.DataFrame:
    return with_holidays(read(folder, "texas/ercot_*", "demand", 17).to_frame("demand"), "US")


def with_holidays(table: pd.DataFrame, country: str, region: str | None = None) -> pd.DataFrame:
    days_off = holidays.country_holidays(country, subdiv=region)
    table = table.asfreq("D").rename_axis("date")
    return table.assign(holiday=[day in days_off for day in table.index])


MAKERS: dict[str, Callable[[Path], pd.DataFrame]] = {
    make.__name__: make for make in (france, germany, great_britain, texas)
}


def as_text(name: str, table: pd.DataFrame) -> str:
    """A CSV file under lines that say whose it is, with the units in its header."""
    units = {
        column: f"{column} ({'EUR/MWh' if 'price' in column else 'GW'})"
        for column in table.columns.drop("holiday")
    }
    heading = "".join(f"# {key}: {value}\n" for key, value in HEADINGS[name].items())
    return heading + table.round(3).rename(columns=units).to_csv(float_format="%.6g", lineterminator="\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="holds a folder of downloads for each system")
    parser.add_argument("--out", type=Path, default=DATA, help="the folder to write to (default: data/)")
    parser.add_argument("--only", choices=MAKERS, help="one system (default: all four)")
    arguments = parser.parse_args()
    try:
        for name in [arguments.only] if arguments.only else MAKERS:
            text = as_text(name, MAKERS[name](arguments.folder))
            write_atomically(arguments.out / f"{name}_daily.csv", text.encode())
    except crmlib.InputError as error:
        parser.error(str(error))


if __name__ == "__main__":
    main()
