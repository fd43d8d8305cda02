"""The sliders and menus of an explorer."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from crmlib.base.audience import is_live_notebook
from crmlib.base.errors import InputError
from crmlib.display.style import LABELS


class Control:
    """A label, the values passed to the drawing function, and the text shown for each."""

    def __init__(
        self, kind: str, label: str, values: list[Any], texts: list[str], start: int, play: bool = False
    ) -> None:
        # A reader's own parameters can bring values together, which is no reason to stop the notebook.
        if not texts or (len(set(texts)) < max(len(texts), 2) and not is_live_notebook()):
            raise InputError(f"the control {label!r} needs two or more values that read differently: {texts}")
        self.kind, self.label, self.values, self.texts = kind, label, values, texts
        self.start, self.play = start, play

    @property
    def packed(self) -> dict[str, Any]:
        """What the page's script needs."""
        return {name: getattr(self, name) for name in ("kind", "label", "texts", "start", "play")}


class Slider(Control):
    """A slider over numbers, written with `format`. It opens at the one nearest `start`, or at the first.

    `play=True` adds a button that runs through the values, for a slider that is time.
    """

    def __init__(
        self,
        label: str,
        values: Iterable[float],
        *,
        start: float | None = None,
        format: str = "{:,g}",
        play: bool = False,
    ) -> None:
        steps = list(values)
        nearest = 0 if start is None or not steps else int(np.argmin(np.abs(np.subtract(steps, start))))
        super().__init__("slider", label, steps, [format.format(step) for step in steps], nearest, play)


class Choice(Control):
    """A menu of names, or of a mapping's keys, in which case the drawing function gets the values."""

    def __init__(
        self, label: str, options: Iterable[str] | Mapping[str, Any], *, start: str | None = None
    ) -> None:
        named = dict(options) if isinstance(options, Mapping) else {name: name for name in options}
        if start is not None and start not in named:
            raise InputError(f"the control {label!r} cannot start at {start!r}; it offers {list(named)}")
        texts = [LABELS.get(name, str(name)) for name in named]
        first = 0 if start is None else list(named).index(start)
        super().__init__("choice", label, list(named.values()), texts, first)
