"""What a contract shows when it is printed."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from crmlib.base.sheets import Sheet, number

if TYPE_CHECKING:
    from crmlib.solving.contract import Contract


def contract_sheet(contract: "Contract") -> Sheet:
    consumer, params = contract.consumer, contract.consumer.params
    start = 0.0, params.capacity0, params.demand0
    on_capacity, on_demand = contract.sensitivities(*start)
    figures = {
        "Reservation value R (M€)": contract.reservation,
        "Consumer's value after paying R (M€)": contract.consumer_value,
        "Paid for one more GW of capacity (M€/GW)": on_capacity,
        "Paid for one more GW of demand (M€/GW)": on_demand,
        "Build rate (GW/yr)": contract.build_rate(*start),
    }
    cells = {name: number(round(float(np.asarray(value)), 6)) for name, value in figures.items()}
    kind = "first-best" if consumer.first_best else "optimal"
    return Sheet(
        f"The {kind} contract over a {number(params.horizon)}-year horizon, "
        f"from {number(params.capacity0)} GW of capacity and {number(params.demand0)} GW of demand",
        pd.DataFrame({"At the start": cells}),
        ["These figures come from the PDE, so they have no sampling error.", warning(consumer.truncation)],
    )


def warning(truncation: str | None) -> str | None:
    return truncation and f"Warning: {truncation}"
