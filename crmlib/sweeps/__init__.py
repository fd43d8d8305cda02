"""Many cases on common shocks: here or on an executor, and resumed after an interruption."""

from crmlib.sweeps.loading import load_sweep
from crmlib.sweeps.running import sweep

__all__ = ["load_sweep", "sweep"]
