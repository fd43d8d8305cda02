"""What a study, an outcome and a tuning show when they are printed."""

from dataclasses import fields
from typing import TYPE_CHECKING

import pandas as pd

from crmlib.base.sheets import Sheet, number
from crmlib.model.designs import Design
from crmlib.simulation import report
from crmlib.solving.sheets import warning

if TYPE_CHECKING:
    from crmlib.studies.mechanisms import Outcome
    from crmlib.studies.policies import Study
    from crmlib.studies.tuning import Tuning

OBJECTIVES = {
    "certainty_equivalent": "Consumer's certainty equivalent",
    "expected_surplus": "Consumer's expected surplus",
    "bill": "Consumer's expected bill",
}


def study_sheet(study: "Study") -> Sheet:
    sampling = study["with_crm"].sampling
    return Sheet(
        f"Three policies on {report.sample(sampling)}",
        report.comparison(study),
        [
            report.legend(sampling),
            f"Reservation value R: {study.contract.reservation:,.1f} M€.",
            *map(warning, study.truncations),
        ],
    )


def outcome_sheet(outcome: "Outcome") -> Sheet:
    simulation, direction = outcome.simulation, "to" if outcome.lump_sum >= 0 else "by"
    return Sheet(
        f"{outcome.design!r} on {report.sample(simulation.sampling)}",
        report.column(simulation.scenarios).to_frame("Mean"),
        [
            report.legend(simulation.sampling),
            f"A lump sum of {abs(outcome.lump_sum):,.1f} M€, paid {direction} the producer, leaves him at "
            "his reservation value.",
            warning(outcome.producer.truncation),
            warning(simulation.truncation),
        ],
    )


def tuning_sheet(tuning: "Tuning") -> Sheet:
    cells = {_with_unit(name, tuning.design): number(value) for name, value in tuning.settings.items()}
    cells[f"{OBJECTIVES.get(tuning.objective, 'Objective')} (M€)"] = number(tuning.value)
    cells[report.label("shortage_hours")] = number(round(tuning.shortage_hours, 4), 3)
    notes = ["These figures come from the PDE, so they have no sampling error."]
    if not tuning.meets_standard:
        notes.append("No settings within the bounds meet the standard; these came nearest.")
    if tuning.at_bounds:
        notes.append(f"At a bound, so wider bounds may do better: {', '.join(tuning.at_bounds)}.")
    if tuning.depends_on_grid:
        notes.append("The consumer's figure depends on where the grid ends.")
    kinds = " + ".join(type(part).__name__ for part in tuning.design.parts)
    return Sheet(f"Tuning of {kinds}", pd.DataFrame({"Best found": cells}), notes)


def _with_unit(setting: str, design: Design) -> str:
    """A setting has the unit of the one field that bears its name."""
    units = {
        field.metadata["quantity"].unit
        for part in design.parts
        for field in fields(part)
        if field.name == setting and "quantity" in field.metadata
    }
    return f"{setting} ({units.pop()})" if len(units) == 1 else setting
