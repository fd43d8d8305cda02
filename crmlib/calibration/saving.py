"""A parameter file that says where each value came from."""

from collections.abc import Collection

from crmlib.model.parameters import QUANTITIES, Parameters


def annotated_toml(
    params: Parameters, method: str, fitted: Collection[str], defaults: Collection[str]
) -> str:
    """The lines that `Parameters.save` writes, sorted under three headings."""
    version, *lines = filter(None, params.to_toml().splitlines())
    line_of = dict(zip(QUANTITIES, lines, strict=True))
    groups = {
        f"From the data, {method}.": fitted,
        "Not estimated: given by you.": QUANTITIES.keys() - {*fitted, *defaults},
        "Not estimated: still the French defaults. Set your own for another system.": defaults,
    }
    blocks = [
        "\n".join([f"# {heading}", *(line for name, line in line_of.items() if name in names)])
        for heading, names in groups.items()
        if names
    ]
    return "\n\n".join([version, *blocks]) + "\n"
