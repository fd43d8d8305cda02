"""Estimate the model's parameters from daily series, and work out its costs.

`inputs` checks the series, `screening` finds their gross errors and `seasons` takes their patterns out.
`demand`, `capacity` and `price` each fit one part of the model, `fitting` ties them together, and `result`,
`notes` and `plots` show what came out.
"""

from crmlib.calibration.costs import annuity_cost, weighted_cost
from crmlib.calibration.fitting import calibrate
from crmlib.calibration.notes import CalibrationWarning
from crmlib.calibration.result import Calibration

__all__ = ["Calibration", "CalibrationWarning", "annuity_cost", "calibrate", "weighted_cost"]
