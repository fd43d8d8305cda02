"""A parameter file that says where each value came from."""

from collections.abc import Collection

from crmlib.model.parameters import Parameters


def annotated_toml(
    params: Parameters,
    method: str,
    fitted: Collection[str],
    rescaled: Collection[str],
    defaults: Collection[str],
) -> str:
    """The lines that `Parameters.save` writes, sorted under headings."""
    version, *lines = filter(None, params.to_toml().splitlines())
    line_of = {line.split()[0]: line for line in lines}
    groups = {
        f"From the data, {method}.": fitted,
        "Not estimated: given by you.": line_of.keys() - {*fitted, *rescaled, *defaults},
        "Not estimated: French, scaled to this system.": rescaled,
        "Not estimated: still the French defaults. Set your own for another system.": defaults,
    }
    blocks = [
        "\n".join([f"# {heading}", *(line for name, line in line_of.items() if name in names)])
        for heading, names in groups.items()
        if names
    ]
    return "\n\n".join([version, *blocks]) + "\n"
