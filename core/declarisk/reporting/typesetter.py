"""WeasyPrint's part: from HTML to PDF/A-3, in this process or on a second core."""

from __future__ import annotations

import contextlib
import gc
import io
import logging
import os
import signal
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextvars import ContextVar
from dataclasses import dataclass
from functools import cache
from typing import Any

from declarisk.problems import PluginError

Resources = Mapping[str, tuple[bytes, str]]
"""The bytes and the media type at each URL."""
SCHEME = "report:"
_PANGO_REMEDIES = {
    "win32": "install MSYS2, run 'pacman -S mingw-w64-ucrt-x86_64-pango' in its shell, and set "
    r"WEASYPRINT_DLL_DIRECTORIES=C:\msys64\ucrt64\bin",
    "darwin": "run 'brew install pango', and if it is still not found, "
    "'export DYLD_FALLBACK_LIBRARY_PATH=$(brew --prefix)/lib'",
    "linux": "run 'sudo apt-get install libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0' "
    "(Debian, Ubuntu) or 'sudo dnf install pango' (Fedora)",
}
_second_core: ContextVar[Any] = ContextVar("second_core", default=None)


@dataclass(frozen=True)
class Manuscript:
    html: str
    resources: Resources
    attachments: Sequence[tuple[str, bytes, str]]
    """Each with its name, and its relationship to the PDF."""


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


def typeset(manuscript: Manuscript, draw_figures: Callable[[], Resources]) -> bytes:
    """The PDF. Figures are needed only after the layout, so the two can be made at once."""
    figures, pipe = cache(draw_figures), _second_core.get()
    if pipe is not None:
        # Should the other process fail, the work is done again here, where the error can be seen.
        with contextlib.suppress(EOFError, OSError):
            _second_core.set(None)
            pipe.send(manuscript)
            pipe.send(figures())
            pdf: bytes = pipe.recv()
            return pdf
    load_weasyprint()
    figures()
    return _typeset(manuscript, figures)


@contextlib.contextmanager
def on_a_second_core() -> Iterator[None]:
    """Have the next PDF laid out by another process, which gets ready in the meantime."""
    import multiprocessing

    if (os.cpu_count() or 1) < 2 or "weasyprint" in sys.modules:
        yield
        return
    # Or the new Python would first look for its own modules among the user's workbooks.
    before = os.environ.get("PYTHONSAFEPATH")
    os.environ["PYTHONSAFEPATH"] = before or "1"
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe()
    process = context.Process(target=_serve, args=(theirs,), daemon=True)
    process.start()
    if not before:
        del os.environ["PYTHONSAFEPATH"]
    theirs.close()
    token = _second_core.set(ours)
    try:
        yield
    finally:
        _second_core.reset(token)
        process.kill()
        process.join()
        ours.close()


def _serve(pipe: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # All that it makes lives until it ends.
    gc.disable()
    with contextlib.suppress(Exception):
        load_weasyprint()
        pipe.send(_typeset(pipe.recv(), cache(pipe.recv)))
    os._exit(0)


class _Losses(logging.Handler):
    """WeasyPrint only logs a figure that it cannot draw, and leaves a blank."""

    def __init__(self) -> None:
        super().__init__(logging.ERROR)
        self.messages: list[str] = []

    def emit(self, record: logging.LogRecord) -> None:
        if SCHEME in (message := record.getMessage()):
            self.messages.append(message)


def _typeset(manuscript: Manuscript, figures: Callable[[], Resources]) -> bytes:
    weasyprint = load_weasyprint()
    from weasyprint.text.fonts import FontConfiguration
    from weasyprint.urls import URLFetcher, URLFetcherResponse

    class OwnResources(URLFetcher):  # type: ignore[misc]
        """Serves what this report drew, and data: URLs. No file and no host is ever opened."""

        def fetch(self, url: str, headers: Any = None) -> Any:
            if not url.startswith(SCHEME):
                return super().fetch(url, headers)
            data, media_type = manuscript.resources.get(url) or figures()[url]
            return URLFetcherResponse(url, data, {"Content-Type": media_type})

    attachments = [
        weasyprint.Attachment(
            file_obj=io.BytesIO(data), name=name, description=name, relationship=kind
        )
        for name, data, kind in manuscript.attachments
    ]
    source = weasyprint.HTML(
        string=manuscript.html, url_fetcher=OwnResources(allowed_protocols={"data"})
    )
    logger, losses = logging.getLogger("weasyprint"), _Losses()
    logger.addHandler(losses)
    try:
        pdf: bytes = source.write_pdf(
            font_config=FontConfiguration(), pdf_variant="pdf/a-3b", attachments=attachments
        )
    finally:
        logger.removeHandler(losses)
    if losses.messages:
        raise PluginError(f"a figure could not be put into the PDF: {losses.messages[0]}")
    return pdf
