"""The flows as functions of the time and the state, with or without a year inside each state."""

from functools import cached_property

import numpy as np

from crmlib.averaging.timing import Timing
from crmlib.averaging.year_table import MeanFlows, YearTable
from crmlib.base.arrays import Array
from crmlib.base.memory import Memory
from crmlib.model.designs import Design
from crmlib.model.flows import Accounts, Flows
from crmlib.model.formulas import Model
from crmlib.pde.averaging import ALONG_A_STEP

TABLES = Memory[YearTable](32_000_000, lambda table: table.nbytes)


class Economy:
    """A model under a design. The equations and the simulation both ask it for their flows."""

    def __init__(self, model: Model, design: Design | None) -> None:
        self.model, self.design = model, design

    def flows(self, t: Array | float, capacity: Array, demand: Array, dt: float = 0.0) -> Accounts:
        """Over `dt` years from `t`, and before discounting. With a year, the state is a fleet and a level."""
        if self.table is None:
            return Flows(self.model, self.design, capacity, demand, t + dt / 2)
        weights = self.timing.weights(np.add.outer(t, dt * ALONG_A_STEP)).mean(axis=-2)
        return MeanFlows(self.table, capacity, demand, weights)

    @cached_property
    def timing(self) -> Timing:
        return Timing(self.model, self.design)

    @cached_property
    def table(self) -> YearTable | None:
        model, design, year = self.model, self.design, self.model.variant.year
        if year is None:
            return None
        return TABLES.recall((model, design), lambda: YearTable(model, year, design, self.timing.times))
