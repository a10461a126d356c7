"""Documents as PDF."""

import io
import mimetypes
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any

import pikepdf
from django.conf import settings
from django.contrib.staticfiles import finders
from django.template.loader import render_to_string
from django.utils import translation

_ORIGIN = "https://documents.invalid"


def render(template: str, context: dict[str, Any], *, language: str = "es-co") -> bytes:
    """Lay a template out with the documents' stylesheet. Receipts and letters are in Spanish."""
    from weasyprint import HTML  # loads Pango, which most commands do not need

    with translation.override(language):
        html = render_to_string(template, {"sandbox": settings.SANDBOX, "exchange": settings.EXCHANGE_NAME, **context})
    fetcher, stylesheet, fonts = _press()
    document = HTML(string=html, base_url=_ORIGIN, url_fetcher=fetcher)
    return bytes(document.write_pdf(stylesheets=[stylesheet], font_config=fonts))


def split(document: bytes) -> list[bytes]:
    """Each page as a document of its own."""
    with pikepdf.open(io.BytesIO(document)) as source:
        return [_assemble([page]) for page in source.pages]


def join(documents: Iterable[bytes]) -> bytes:
    sources = [pikepdf.open(io.BytesIO(document)) for document in documents]
    return _assemble(page for source in sources for page in source.pages)


def _assemble(pages: Iterable[pikepdf.Page]) -> bytes:
    result = io.BytesIO()
    with pikepdf.new() as target:
        target.pages.extend(pages)
        target.remove_unreferenced_resources()
        target.save(result)
    return result.getvalue()


@cache
def _press() -> tuple[Any, Any, Any]:
    """The fetcher, stylesheet and fonts, which are costly to set up and the same for every document."""
    from weasyprint import CSS
    from weasyprint.text.fonts import FontConfiguration
    from weasyprint.urls import URLFetcher, URLFetcherResponse

    class StaticFilesOnly(URLFetcher):
        def fetch(self, url: str, headers: Any = None) -> Any:
            prefix = f"{_ORIGIN}{settings.STATIC_URL}"
            path = finders.find(url.removeprefix(prefix)) if url.startswith(prefix) else None
            if not path:
                raise ValueError(f"A document may use only the static files, not {url}")
            return URLFetcherResponse(url, Path(path).read_bytes(), {"Content-Type": mimetypes.guess_type(path)[0]})

    fetcher, fonts = StaticFilesOnly(), FontConfiguration()  # type: ignore[no-untyped-call]
    stylesheet = CSS(url=f"{_ORIGIN}{settings.STATIC_URL}documents.css", url_fetcher=fetcher, font_config=fonts)
    return fetcher, stylesheet, fonts
