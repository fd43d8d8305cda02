"""The economics: parameters, formulas, variants, designs, and how the state moves. Chapters 3, 13 and 14."""

from crmlib.model.formulas import HOURS_PER_YEAR, PER_MWH, Model

__all__ = ["HOURS_PER_YEAR", "PER_MWH", "Model"]
