"""HTML to PDF/A-3b through WeasyPrint, which is given its resources and can fetch nothing else."""

import atexit
import contextlib
import datetime
import gc
import hashlib
import io
import logging
import sys
import threading
from collections.abc import Iterator, Mapping, Sequence
from functools import cache, lru_cache
from typing import Any, NamedTuple

from pumpreport.base.errors import Obstacle
from pumpreport.base.findings import quoted
from pumpreport.base.resources import RESOURCES
from pumpreport.report import fonts

_PANGO_INSTALL = {
    "linux": "sudo apt install libpango-1.0-0 libpangoft2-1.0-0 (Fedora: sudo dnf install pango)",
    "darwin": "brew install pango",
    "win32": "install MSYS2, then in its shell: pacman -S mingw-w64-x86_64-pango. "
    "If MSYS2 is not in C:\\msys64, set WEASYPRINT_DLL_DIRECTORIES to its mingw64\\bin.",
}
_MAY_BE_CMYK = (b"\xff\xd8", b"II*\0", b"MM\0*")  # how JPEG and TIFF files begin
# Pango's font maps, the log that is listened to, and stdout during the import are the whole process's.
_ONE_AT_A_TIME = threading.RLock()


class PangoMissing(Obstacle):
    """WeasyPrint cannot load its system libraries."""


class Complaint(Exception):
    """WeasyPrint only logs a missing image or glyph; a report with one must not go out."""


class Embedded(NamedTuple):
    """A file that travels inside the PDF."""

    name: str
    content: bytes
    relationship: str


def weasyprint() -> Any:
    """The library, imported when it is first needed."""
    with _ONE_AT_A_TIME:
        return _imported()


@cache
def _imported() -> Any:
    try:
        # It prints a page of advice of its own when a library is missing.
        with contextlib.redirect_stdout(io.StringIO()) as printed:
            import weasyprint
    except OSError as error:
        mend = _PANGO_INSTALL.get(sys.platform, _PANGO_INSTALL["linux"])
        raise PangoMissing(f"PDFs need Pango. Install it: {mend} (The loader said: {quoted(error, 600)})") from None
    print(printed.getvalue(), end="")  # what other threads have said meanwhile
    return weasyprint


class _Fetcher:
    """Gives a page only the job's own files."""

    _fail_on_errors = False

    def __init__(self, resources: Mapping[str, tuple[bytes, str]]) -> None:
        self._resources = resources

    def __call__(self, url: str) -> Any:
        if url.startswith("data:"):
            response = weasyprint().URLFetcher(allowed_protocols=["data"])(url)
            content, media_type = response.read(), response.content_type
        elif url in self._resources:
            content, media_type = self._resources[url]
        else:
            raise ValueError("a report can show only its logo, its charts and data: URLs")
        return weasyprint().urls.URLFetcherResponse(url, _in_rgb(content), {"Content-Type": media_type})


def _in_rgb(content: bytes) -> bytes:
    """A PDF/A for screens may hold no CMYK image, which is how designers hand a logo to a printer."""
    if not content.startswith(_MAY_BE_CMYK):
        return content
    from PIL import Image

    image, stream = Image.open(io.BytesIO(content)), io.BytesIO()
    if image.mode != "CMYK":
        return content
    image.convert("RGB").save(stream, "PNG", icc_profile=None)
    return stream.getvalue()


def _forbid_interpolation(_document: object, pdf: Any) -> None:
    """PDF/A does. CSS could say so too, but not for an image inside an SVG."""
    for entries in (getattr(one, "extra", {}) for one in pdf.objects):
        entries.pop("Interpolate", None)


@contextlib.contextmanager
def _strictly() -> Iterator[None]:
    records: list[logging.LogRecord] = []
    handler = logging.Handler(logging.WARNING)
    handler.emit = records.append  # type: ignore[method-assign, assignment]
    logger = logging.getLogger("weasyprint")
    before = logger.level, logger.propagate, logger.disabled
    logger.setLevel(logging.WARNING)
    logger.propagate = logger.disabled = False
    logger.addHandler(handler)
    try:
        yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(before[0])
        logger.propagate, logger.disabled = before[1:]
    if records:
        raise Complaint(records[0].getMessage())


@contextlib.contextmanager
def _collecting_once() -> Iterator[None]:
    """A layout's boxes all live to its end, so searching them for garbage on the way finds nothing."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.collect(0)
            gc.enable()


@cache
def house_stylesheet(paper: str) -> str:
    """Ours, to which a laboratory's own may be added."""
    return (RESOURCES / "templates" / "report.css").read_text("utf-8") + f"\n@page {{ size: {paper} }}"


@lru_cache(maxsize=3)
def _typography(css: str, language: str, needs: fonts.Needs) -> tuple[Any, Any]:
    library = weasyprint()
    faces = fonts.faces(language, needs)
    rules = "".join(
        f'@font-face {{ font-family: "{family}"; font-weight: {weight}; src: url(font:{number}) }}'
        for number, (family, weight, _) in enumerate(faces)
    )
    fetcher = _Fetcher({f"font:{number}": (face[2], "font/ttf") for number, face in enumerate(faces)})
    configuration = library.text.fonts.FontConfiguration()
    with _strictly():
        return configuration, library.CSS(string=rules + css, font_config=configuration, url_fetcher=fetcher)


@atexit.register
def _release_fonts() -> None:
    """WeasyPrint removes its temporary fonts in a finaliser, which fails if it runs as late as the modules' own end."""
    if _typography.cache_info().currsize:
        _typography.cache_clear()
        gc.collect()


def write_pdf(
    html: str,
    css: str,
    charts: Mapping[str, str],
    logo: bytes | None,
    font: bytes | None,
    embedded: Sequence[Embedded],
    language: str,
    made: datetime.datetime,
) -> bytes:
    """The same arguments give the same bytes."""
    library = weasyprint()
    with _ONE_AT_A_TIME:
        needs, stand_ins = fonts.needs_of("".join([html, css, *charts.values()]), language, font)
        resources = {
            f"chart:{name}": (svg.translate(stand_ins).encode(), "image/svg+xml") for name, svg in charts.items()
        }
        if logo is not None:
            resources["logo:"] = (logo, "image/svg+xml" if b"<svg" in logo[:2000] else "application/octet-stream")
        fetcher = _Fetcher(resources)
        configuration, stylesheet = _typography(css, language, needs)
        attachments = [
            library.Attachment(
                string=file.content,
                name=file.name,
                created=made,
                modified=made,
                relationship=file.relationship,
                url_fetcher=fetcher,
            )
            for file in embedded
        ]
        with _strictly(), _collecting_once():
            pdf: bytes = library.HTML(
                string=html.translate(stand_ins), base_url="report:/", url_fetcher=fetcher
            ).write_pdf(
                font_config=configuration,
                stylesheets=[stylesheet],
                attachments=attachments,
                pdf_variant="pdf/a-3b",
                pdf_identifier=hashlib.sha256(html.encode()).hexdigest()[:32].encode(),
                full_fonts=True,
                finisher=_forbid_interpolation,
            )
    return pdf
