"""The document as a PDF, with its input and its results file attached."""

from __future__ import annotations

from markupsafe import Markup

from declarisk.reporting.blocks import Figure
from declarisk.reporting.composition import compose
from declarisk.reporting.drawing import draw
from declarisk.reporting.html import SVG, page
from declarisk.reporting.typesetter import SCHEME, Manuscript, Resources, typeset
from declarisk.results.assessment import Assessment
from declarisk.results.results_file import ATTACHED_AS, render_json

_FRAME = Markup(
    '<div class="drawn" style="width: {:.2f}mm; height: {:.2f}mm; background-image: url({})"></div>'
)


def render_pdf(assessment: Assessment) -> bytes:
    resources: dict[str, tuple[bytes, str]] = {}
    figures: dict[str, Figure] = {}

    def address(data: bytes, media_type: str) -> str:
        resources[url := f"{SCHEME}resource-{len(resources)}"] = data, media_type
        return url

    def frame(figure: Figure) -> Markup:
        # An image would be fetched before the layout, and a background is fetched after it.
        figures[url := f"{SCHEME}figure-{len(figures)}"] = figure
        return _FRAME.format(figure.width, figure.height, url)

    def draw_figures() -> Resources:
        return {url: (draw(figure, "svg").data, SVG) for url, figure in figures.items()}

    html = page(compose(assessment), address, frame)
    inputs = [(name, data, "Source") for name, data in assessment.project.files.contents.items()]
    attachments = [*inputs, (ATTACHED_AS, render_json(assessment), "Data")]
    return typeset(Manuscript(html, resources, attachments), draw_figures)
