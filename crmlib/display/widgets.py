"""The ipywidgets parts that live explorers and the dashboard share."""

import html
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property

import ipywidgets as widgets

from crmlib.base.errors import InputError, SolverError, TruncationWarning
from crmlib.display.controls import Control
from crmlib.display.frames import Frame
from crmlib.display.packing import Labellers, asset, pack, page


def style_sheet() -> widgets.HTML:
    """An unseen widget that styles the others."""
    return widgets.HTML(f"<style>{asset('widgets.css')}</style>", layout={"display": "none"})


def selector(control: Control) -> widgets.SelectionSlider | widgets.Dropdown:
    """A control as a widget. A slider reports when it is let go, so that a drag computes only once."""
    options = {"options": control.texts, "index": control.start, "description": control.label}
    if control.kind == "slider":
        return widgets.SelectionSlider(**options, continuous_update=False).add_class("crm-selector")
    return widgets.Dropdown(**options).add_class("crm-selector")


class Canvas(widgets.Output):
    """Shows one frame, drawn by the same script as on the site. An HTML widget would not run it."""

    outputs: tuple[dict[str, object], ...]

    @cached_property
    def _labellers(self) -> Labellers:
        return {}

    def show(self, frame: Frame, alt: str, still: str = "") -> None:
        data = {"text/html": page(pack([frame], [], alt, self._labellers), still)}
        self.outputs = ({"output_type": "display_data", "data": data, "metadata": {}},)

    def clear(self) -> None:
        self.outputs = ()


class Notices(widgets.HTML):
    """Errors and warnings in place. Those of a widget's callback would go to a log that nobody has open."""

    error = ""

    @contextmanager
    def catching(self) -> Iterator[None]:
        """Replace the notices by those of the block. `error` then says what stopped it, if anything did."""
        self.error = ""
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", TruncationWarning)
            try:
                yield
            except (InputError, SolverError) as error:
                self.error = str(error)
            except KeyboardInterrupt:
                self.error = "the run was interrupted"
            except Exception as error:
                self.error = f"{type(error).__name__}: {error}"
        notices = [("Error", self.error)] if self.error else []
        notices += dict.fromkeys(("Warning", str(warning.message)) for warning in caught)
        self.value = "".join(
            f'<p role="alert" class="crm-{kind.lower()} tex2jax_ignore">'
            f"<b>{kind}:</b> {html.escape(text)}</p>"
            for kind, text in notices
        )
