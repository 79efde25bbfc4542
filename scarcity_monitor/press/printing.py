"""WeasyPrint, as the workshop calls it. It reads only the files that it is handed."""

import contextlib
import io
import logging
import mimetypes
from functools import partial
from typing import Any, NamedTuple
from urllib.parse import unquote

from scarcity_monitor.errors import InputError
from scarcity_monitor.press import floats

# Pictures are named in the PDF after their address, so that must not depend on a folder.
_BASE = "file:///report/"


class Printed(NamedTuple):
    content: bytes
    tools: dict[str, str]  # what else shapes the bytes


def section_layout(html: str, resources: dict[str, bytes], tool: str) -> floats.Layout:
    return floats.filled(html, partial(rendered, resources=resources))


def has_pango() -> bool:
    try:
        with contextlib.redirect_stdout(io.StringIO()):
            import weasyprint  # noqa: F401
    except OSError:
        return False
    return True


def lay_out(html: str, resources: dict[str, bytes]) -> Printed:
    from weasyprint.text.ffi import harfbuzz_subset, pango

    tools = {
        "pango": str(pango.pango_version()),
        "harfbuzz-subset": "yes" if harfbuzz_subset else "no",
    }
    return Printed(rendered(html, resources).write_pdf(pdf_variant="pdf/ua-1"), tools)


def rendered(html: str, resources: dict[str, bytes]) -> Any:
    import weasyprint
    from weasyprint.text.fonts import FontConfiguration
    from weasyprint.urls import URLFetcher, URLFetcherResponse

    # WeasyPrint would say so once for each font.
    logging.getLogger("weasyprint").addFilter(lambda line: "HarfBuzz-Subset" not in str(line.msg))
    absent: list[str] = []

    class OwnFilesOnly(URLFetcher):
        def fetch(self, url: str, headers: Any = None) -> URLFetcherResponse:
            path = unquote(url.removeprefix(_BASE))
            if path not in resources:
                absent.append(f"a template uses {path}, which is not in templates/assets")
            kind = mimetypes.guess_type(url)[0] or "application/octet-stream"
            return URLFetcherResponse(url, resources[path], {"Content-Type": kind})

    source = weasyprint.HTML(string=html, base_url=_BASE, url_fetcher=OwnFilesOnly())
    document = source.render(font_config=FontConfiguration(), pdf_variant="pdf/ua-1")
    if absent:
        raise InputError(*absent)
    return document
