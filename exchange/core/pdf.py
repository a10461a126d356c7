"""Documents as PDF."""

import atexit
import json
import mimetypes
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from django.conf import settings
from django.contrib.staticfiles import finders
from django.template.loader import render_to_string
from django.utils import translation

if TYPE_CHECKING:
    from weasyprint import CSS
    from weasyprint.text.fonts import FontConfiguration
    from weasyprint.urls import URLFetcher

_ORIGIN = "https://documents.invalid"


class _Press(NamedTuple):
    """What WeasyPrint needs for every document, and is costly to set up."""

    fetcher: "URLFetcher"
    stylesheet: "CSS"
    fonts: "FontConfiguration"


def lay_out(template: str, context: dict[str, Any], *, language: str = "es-co", **options: Any) -> Any:
    """A template as WeasyPrint's pages, under the documents' stylesheet. Receipts and letters are in Spanish."""
    from weasyprint import HTML  # loads Pango, which most commands do not need

    with translation.override(language):
        html = render_to_string(template, {"sandbox": settings.SANDBOX, "exchange": settings.EXCHANGE_NAME, **context})
    fetcher, stylesheet, fonts = _press()
    document = HTML(string=html, base_url=_ORIGIN, url_fetcher=fetcher)
    return document.render(stylesheets=[stylesheet], font_config=fonts, **options)


def render(template: str, context: dict[str, Any], *, language: str = "es-co") -> bytes:
    return bytes(lay_out(template, context, language=language).write_pdf())


def archival(template: str, context: dict[str, Any], *, name: str, data: object) -> bytes:
    """As PDF/A-3, with the data behind it attached as JSON."""
    from weasyprint import Attachment

    attached = json.dumps(data, ensure_ascii=False, indent=1).encode()
    attachment = Attachment(string=attached, name=name, relationship="Data")
    document = lay_out(template, context, pdf_variant="pdf/a-3b")
    return bytes(document.write_pdf(pdf_variant="pdf/a-3b", attachments=[attachment]))


@cache
def _press() -> _Press:
    from weasyprint import CSS
    from weasyprint.text.fonts import FontConfiguration
    from weasyprint.urls import URLFetcher, URLFetcherResponse

    class StaticFilesOnly(URLFetcher):
        def fetch(self, url: str, headers: Any = None) -> Any:
            prefix = f"{_ORIGIN}{settings.STATIC_URL}"
            is_static = url.startswith(prefix) and ".." not in url
            path = finders.find(url.removeprefix(prefix)) if is_static else None
            if not path:
                raise ValueError(f"A document may use only the static files, not {url}")
            content_type, _encoding = mimetypes.guess_type(path)
            return URLFetcherResponse(url, Path(path).read_bytes(), {"Content-Type": content_type})

    fetcher = StaticFilesOnly()  # type: ignore[no-untyped-call]
    fonts = FontConfiguration()
    stylesheet = CSS(url=f"{_ORIGIN}{settings.STATIC_URL}documents.css", url_fetcher=fetcher, font_config=fonts)
    atexit.register(_press.cache_clear)  # the fonts' finaliser fails once the interpreter is half gone
    return _Press(fetcher, stylesheet, fonts)
