from crmlib.simulation.report import *  # noqa: F403
