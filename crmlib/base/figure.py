"""The figure that results draw on. This module loads Matplotlib."""

import io

from matplotlib.figure import Figure


class ResultFigure(Figure):
    """pyplot does not know of it, so a notebook shows it once, as a cell's value, and it needs no closing."""

    def _repr_png_(self) -> tuple[bytes, dict[str, object]]:
        # A notebook can show a plain figure only after pyplot has drawn one.
        stream = io.BytesIO()
        self.savefig(stream, format="png", dpi=160)
        return stream.getvalue(), {"width": round(100 * self.get_figwidth()), "alt": self.get_label()}
