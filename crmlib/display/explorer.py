"""Controls that redraw a plot: widgets for a reader with a kernel, and precomputed ones for anyone else."""

from importlib.util import find_spec
from typing import TYPE_CHECKING

from crmlib.base.audience import is_live_notebook
from crmlib.base.errors import InputError
from crmlib.display.controls import Choice, Control, Slider
from crmlib.display.frames import Draw
from crmlib.display.output import check_alt
from crmlib.display.precomputed import Explorer, precompute

if TYPE_CHECKING:
    from crmlib.display.live import LiveExplorer


def explore(draw: Draw, /, *, alt: str, **controls: Control) -> "Explorer | LiveExplorer":
    """Let the reader move controls, and show what `draw` makes of their values. End a cell with it.

    `draw` takes one keyword per control. It returns a `Plot`, or a list of them, in which a string becomes
    the caption. `alt` describes the picture.

    In a notebook with a kernel, `draw` is called for the setting shown, and an error appears in its place.
    Elsewhere, and in the book's build, it is called for every setting at once, and a control that changes
    nothing is refused. Either way the result has `html`, which needs no kernel, and a base64 still, `png`.

    >>> from crmlib.display import Line, Plot
    >>> def draw(slope):
    ...     return Plot(Line([0, 1], [0, slope]), xlabel="Time (years)", ylabel="Capacity built (GW)")
    >>> explore(draw, slope=Slider("Build rate (GW/yr)", [1, 2, 3]), alt="A rising line.")
    Explorer: A rising line.
    """
    if not controls or not all(isinstance(control, Slider | Choice) for control in controls.values()):
        raise InputError("an explorer needs one or more controls, each a Slider or a Choice")
    check_alt(alt)
    if is_live_notebook() and find_spec("ipywidgets"):
        from crmlib.display.live import LiveExplorer

        return LiveExplorer(draw, controls, alt)
    return precompute(draw, controls, alt)
