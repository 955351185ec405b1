"""The document as PDF/A-3, with its input and its results file attached."""

from __future__ import annotations

import contextlib
import hashlib
import io
import sys
from typing import Any

from declarisk.problems import PluginError
from declarisk.reporting.composition import compose
from declarisk.reporting.html import page
from declarisk.results.assessment import Assessment
from declarisk.results.results_file import ATTACHED_AS, render_json

_PANGO_REMEDIES = {
    "win32": "install MSYS2, run 'pacman -S mingw-w64-ucrt-x86_64-pango' in its shell, and set "
    r"WEASYPRINT_DLL_DIRECTORIES=C:\msys64\ucrt64\bin",
    "darwin": "run 'brew install pango', and if it is still not found, "
    "'export DYLD_FALLBACK_LIBRARY_PATH=$(brew --prefix)/lib'",
    "linux": "run 'sudo apt-get install libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0' "
    "(Debian, Ubuntu) or 'sudo dnf install pango' (Fedora)",
}


def load_weasyprint() -> Any:
    try:
        # It prints advice of its own before it fails.
        with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
            import weasyprint
    except OSError:
        remedy = _PANGO_REMEDIES.get(sys.platform, _PANGO_REMEDIES["linux"])
        raise PluginError(
            f"a PDF needs the Pango library, which was not found. To get it, {remedy}. "
            "The other outputs work without it: --format html,docx,xlsx,json"
        ) from None
    return weasyprint


def typeset(assessment: Assessment) -> Any:
    """WeasyPrint's laid-out pages."""
    weasyprint = load_weasyprint()
    from weasyprint.text.fonts import FontConfiguration
    from weasyprint.urls import URLFetcher, URLFetcherResponse

    resources: dict[str, tuple[bytes, str]] = {}

    def address(data: bytes, media_type: str) -> str:
        url = f"report:{hashlib.sha256(data).hexdigest()[:24]}"
        resources[url] = data, media_type
        return url

    class OwnResources(URLFetcher):  # type: ignore[misc]
        """Serves what this report drew, and data: URLs. No file and no host is ever opened."""

        def fetch(self, url: str, headers: Any = None) -> Any:
            if url not in resources:
                return super().fetch(url, headers)
            data, media_type = resources[url]
            return URLFetcherResponse(url, data, {"Content-Type": media_type})

    html = page(compose(assessment), address, inline_figures=False)
    source = weasyprint.HTML(string=html, url_fetcher=OwnResources(allowed_protocols={"data"}))
    return source.render(font_config=FontConfiguration(), pdf_variant="pdf/a-3b")


def render_pdf(assessment: Assessment) -> bytes:
    pages = typeset(assessment)
    files = [(name, data, "Source") for name, data in assessment.project.files.contents.items()]
    attachments = [
        load_weasyprint().Attachment(
            file_obj=io.BytesIO(data), name=name, description=name, relationship=kind
        )
        for name, data, kind in [*files, (ATTACHED_AS, render_json(assessment), "Data")]
    ]
    pdf: bytes = pages.write_pdf(pdf_variant="pdf/a-3b", attachments=attachments)
    return pdf
