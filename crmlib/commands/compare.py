"""Solve the model, simulate its three policies, and print the comparison."""

import argparse
from pathlib import Path

import pandas as pd

from crmlib.base.errors import InputError
from crmlib.base.files import check_can_create, write_atomically
from crmlib.model.parameters import QUANTITIES, Parameters, check_names
from crmlib.model.transitions import SCHEMES
from crmlib.simulation import report
from crmlib.simulation.indicators import INDICATORS
from crmlib.solving.grid import Grid
from crmlib.studies import paper
from crmlib.studies.policies import Study, compare_policies


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file", nargs="?", type=Path, metavar="FILE.toml", help="parameters (default: France)"
    )
    parser.add_argument("--set", action="append", default=[], metavar="NAME=VALUE", help="change a parameter")
    parser.add_argument("--paths", type=int, default=5000, metavar="N", help="scenarios (default: 5000)")
    parser.add_argument("--seed", type=int, default=0, metavar="S", help="random seed (default: 0)")
    parser.add_argument("--scheme", choices=SCHEMES, default="exact", help="transitions (the paper's: euler)")
    parser.add_argument("--demand-ceiling", type=float, metavar="GW", help="where the grid's demand ends")
    parser.add_argument("--capacity-ceiling", type=float, metavar="GW", help="where the grid's capacity ends")
    parser.add_argument("--csv", type=Path, metavar="FILE", help="also write the table, at full precision")
    parser.add_argument("--force", action="store_true", help="replace the CSV file if it exists")


def run(arguments: argparse.Namespace) -> None:
    params = Parameters.load(arguments.file) if arguments.file else Parameters()
    params = params.replace(**dict(map(_parse_change, arguments.set)))
    if arguments.paths < 2:
        raise InputError(f"--paths must be at least 2, to give standard errors; got {arguments.paths}")
    if arguments.csv:
        check_can_create(arguments.csv, force=arguments.force)
    grid = Grid(capacity=(None, arguments.capacity_ceiling), demand=(None, arguments.demand_ceiling))
    study = compare_policies(params, arguments.paths, arguments.seed, arguments.scheme, grid)

    table = report.comparison(study)
    if params == Parameters():
        table = _with_paper(table, study)
    print(f"{arguments.paths:,} scenarios, seed {arguments.seed}, {arguments.scheme} steps")
    print("Each figure is a mean ± its standard error.\n")
    print(table.to_string(), end="\n\n")
    print(f"Reservation value R: {study.contract.reservation:,.1f} M€")
    counts = (f"{report.label(name)} {study[name].left_grid:,}" for name in ("without_crm", "with_crm"))
    print(f"Scenarios that left the grid: {'; '.join(counts)}")
    if arguments.csv:
        write_atomically(arguments.csv, _tidy(study).to_csv(index=False).encode())


def _parse_change(text: str) -> tuple[str, float]:
    name, equals, value = (part.strip() for part in text.partition("="))
    if not equals:
        raise InputError(f"--set takes NAME=VALUE, such as sigma_c=0.15; got {text!r}")
    check_names([name])
    try:
        return name, float(value)
    except ValueError:
        raise InputError(f"{name} must be {QUANTITIES[name].requirement}; got {value!r}") from None


def _with_paper(table: pd.DataFrame, study: Study) -> pd.DataFrame:
    columns = []
    for name in study:
        rows = paper.published(name).query("statistic != 'sd'")
        printed = {
            report.label(row["indicator"]): f"{row['value']:,.{row['decimals']}f}"
            for _, row in rows.iterrows()
        }
        columns += [
            table[report.label(name)],
            pd.Series(printed, name="paper").reindex(table.index, fill_value=""),
        ]
    return pd.concat(columns, axis=1)


def _tidy(study: Study) -> pd.DataFrame:
    tables = {}
    for name, simulation in study.items():
        summary, shares = simulation.summary(), simulation.percentages().rename(columns={"percent": "mean"})
        summary["unit"] = [INDICATORS[indicator][1].replace("€", "EUR") for indicator in summary.index]
        tables[name] = pd.concat([summary, shares.assign(unit="%")])
    return pd.concat(tables, names=["policy", "indicator"]).reset_index()
