"""Figures with alt text, and prose whose numbers come from the code."""

import base64
import html
import inspect
import io
import re

import matplotlib.pyplot as plt
from IPython.display import publish_display_data
from matplotlib.figure import Figure

from crmlib.base.errors import InputError

PIXELS_PER_INCH = 100
SHARPNESS = 1.6  # image pixels per screen pixel


def picture(figure: Figure, alt: str) -> tuple[str, str]:
    """A figure as a base64 PNG, and as an HTML image. It keeps a white ground, so dark pages can show it."""
    if not isinstance(alt, str) or not alt.strip():
        raise InputError("a figure needs alt text; say in a sentence what it shows")
    stream = io.BytesIO()
    figure.savefig(stream, format="png", dpi=SHARPNESS * PIXELS_PER_INCH, facecolor="white")
    png = base64.b64encode(stream.getvalue()).decode()
    width = round(figure.get_figwidth() * PIXELS_PER_INCH)
    return png, (
        f'<img class="crm-figure" alt="{html.escape(" ".join(alt.split()))}" width="{width}" '
        f'style="max-width:100%;height:auto" src="data:image/png;base64,{png}">'
    )


def show(figure: Figure, alt: str) -> None:
    """Display a Matplotlib figure, with a description for readers who cannot see it, and close it."""
    png, image = picture(figure, alt)
    plt.close(figure)
    publish_display_data({"text/html": image, "image/png": png, "text/plain": f"Figure: {alt}"})


def say(markdown: str) -> None:
    """Display Markdown as prose: pass an f-string, so that its numbers are computed. HTML stays text."""
    text = inspect.cleandoc(markdown)
    # A space stops "<" from opening a tag; an entity would do so too, but would break formulas.
    publish_display_data({"text/markdown": re.sub(r"<(?=[A-Za-z/!?])", "< ", text), "text/plain": text})
