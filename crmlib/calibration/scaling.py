"""French values carried over to a system of another size."""

from collections.abc import Collection

from crmlib.model.parameters import Parameters

# Multiplying every GW and every M€ by one ratio leaves prices and shortage hours as they were.
POWER_OF_SIZE = {"capacity0": 1, "beta1": -1, "kappa2": -1, "eta_a": -1, "eta_p": -1}


def size_ratio(params: Parameters) -> float:
    return params.demand_level / Parameters().demand_level


def scaled_defaults(params: Parameters, defaults: Collection[str]) -> dict[str, float]:
    """Those of `defaults` that depend on size, as France would have them with the demand of `params`."""
    french, ratio = Parameters(), size_ratio(params)
    return {
        name: getattr(french, name) * ratio**power
        for name, power in POWER_OF_SIZE.items()
        if name in defaults
    }
