"""Figures and computed prose."""

import base64
import io

import matplotlib.pyplot as plt
import numpy as np
import pytest
from markdown_it import MarkdownIt
from matplotlib.figure import Figure
from PIL import Image

from crmlib import InputError
from crmlib.display import claims, output, say, show


@pytest.fixture
def published(monkeypatch):
    bundles = []
    monkeypatch.setattr(output, "publish_display_data", bundles.append)
    plt.switch_backend("agg")
    yield bundles
    plt.close("all")


def test_a_figure_is_shown_once_with_its_alt_text_escaped(published):
    show(plt.figure(), 'Cost "A" < B')
    (bundle,) = published
    assert 'alt="Cost &quot;A&quot; &lt; B"' in bundle["text/html"]
    assert plt.get_fignums() == []


def test_the_picture_is_what_savefig_would_draw_and_the_figure_is_left_as_it_was():
    figure = Figure(figsize=(2, 1), dpi=72, facecolor="none", layout="constrained")
    figure.add_subplot(xticks=[0, 1], yticks=[]).plot([0, 1])
    png, _ = output.picture(figure, "A line.")
    assert (figure.dpi, figure.get_facecolor()[3]) == (72, 0)
    figure.set_layout_engine("none")
    figure.savefig(saved := io.BytesIO(), dpi=160, facecolor="white")
    np.testing.assert_array_equal(
        Image.open(io.BytesIO(base64.b64decode(png))), Image.open(saved).convert("RGB")
    )


def test_a_figure_needs_alt_text(published):
    with pytest.raises(InputError, match="alt text"):
        show(plt.figure(), " ")


def test_indented_prose_is_markdown_and_its_html_is_text(published):
    say("""First.

        The **second** has <b>a tag</b><!-- and more -->.""")
    rendered = MarkdownIt().render(published[0]["text/markdown"])
    assert "<p>The <strong>second</strong> has &lt;" in rendered
    assert "<b>" not in rendered and "<!--" not in rendered


@pytest.fixture
def reader(monkeypatch):
    monkeypatch.delenv("CRMLIB_BUILD", raising=False)


def test_claims_that_hold_show_their_prose_in_order(published, reader):
    with claims():
        say("First.")
        with claims():
            say("Second.")
    say("Third.")
    assert [bundle["text/plain"] for bundle in published] == ["First.", "Second.", "Third."]


@pytest.mark.parametrize(
    ("error", "cause"), [(AssertionError, ""), (KeyError, " Computing it raised KeyError.")]
)
def test_a_reader_gets_a_note_in_place_of_a_stale_paragraph(published, reader, error, cause):
    with claims():
        say("Stale.")
        raise error
    say("Next.")
    assert [bundle["text/plain"] for bundle in published] == [output.STALE + cause, "Next."]


def test_a_reader_can_interrupt_claims(published, reader):
    with pytest.raises(KeyboardInterrupt), claims():
        raise KeyboardInterrupt
    say("Next.")
    assert len(published) == 1


def test_a_false_claim_fails_the_build(monkeypatch):
    monkeypatch.setenv("CRMLIB_BUILD", "1")
    with pytest.raises(AssertionError), claims():
        raise AssertionError
