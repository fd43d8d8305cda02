"""What a policy leads to, by Monte Carlo and by PDE. Chapters 9 and 10."""

from crmlib.simulation.scenarios import Simulation, simulate

__all__ = ["Simulation", "simulate"]
