"""The installed fonts, and which characters they and a laboratory's own font can print."""

import io
import unicodedata
from functools import cache, lru_cache
from importlib.resources import files
from typing import Any

from pumpreport.base.cache import kept
from pumpreport.base.findings import Refusal
from pumpreport.base.language import LOCALES, tr

LATIN = {400: "SourceSansPro-Regular.ttf", 600: "SourceSansPro-Semibold.ttf"}
_SIMPLIFIED_CHINESE_FACE = 2
COMMON = frozenset(map(chr, [*range(0x20, 0x7F), *range(0xA0, 0x100)])) | frozenset(
    "–—‘’“”•…−≈≤≥√†⁴⁵⁶₀₁₂ΔΛαβδεηλμνπρτφω"
)
_NO_EMBEDDING = 0x2  # of a font's fsType


def source_font(weight: int | None) -> Any:
    """The installed font of a Latin weight, or the CJK font for None."""
    from fontTools.ttLib import TTFont

    if weight:
        return TTFont(str(files("font_source_sans_pro") / "files" / LATIN[weight]), recalcTimestamp=False)
    return TTFont(
        str(files("noto_cjk_sans_otc") / "NotoSansCJK-Regular.ttc"), fontNumber=_SIMPLIFIED_CHINESE_FACE, lazy=True
    )


@cache
def outlines_of(weight: int | None) -> tuple[dict[int, str], Any]:
    """The glyphs' names by code point, and their outlines by name."""
    font = source_font(weight)
    return font.getBestCmap(), font.getGlyphSet()


@cache
def catalogue_characters(language: str) -> frozenset[str]:
    """The characters that the texts of a language need, besides the common ones."""
    return (
        frozenset()
        if language == "en"
        else frozenset((LOCALES / f"{language}.po").read_text("utf-8")) - COMMON - {"\n"}
    )


@cache
def _installed_characters() -> frozenset[str]:
    def listed() -> bytes:
        return "".join(chr(code) for weight in (400, None) for code in outlines_of(weight)[0]).encode()

    return frozenset(kept("characters of the installed fonts", listed).decode())


@lru_cache(maxsize=2)
def own_characters(content: bytes) -> frozenset[str]:
    """The characters of a laboratory's font file. Raises Refusal for one that cannot go into a PDF/A."""
    from fontTools.ttLib import TTFont

    try:
        font = TTFont(io.BytesIO(content), fontNumber=0, lazy=True)
        if "glyf" in font and not font["OS/2"].fsType & _NO_EMBEDDING:
            return frozenset(map(chr, font.getBestCmap()))
    except (MemoryError, ImportError):
        raise
    except Exception:  # a damaged font can raise anything
        pass
    raise Refusal("report-failed", tr("The font cannot be used. Name a TrueType file (.ttf) that allows embedding."))


def _stand_in(character: str) -> str:
    """What is printed for a missing character, such as a plain minus for a superscript one.

    Failing that it is the code point, so that nothing vanishes.
    """
    plainer = " " if character.isspace() else unicodedata.normalize("NFKC", character)
    return plainer if set(plainer) <= COMMON - set("<>&\"'") else f"[U+{ord(character):04X}]"


def rare_characters(text: str, language: str) -> list[str]:
    """The text's characters that the fonts of every report in this language lack."""
    return sorted(set(text) - COMMON - catalogue_characters(language) - {"\n"})


def is_installed(character: str) -> bool:
    """Whether a font that comes with pumpreport prints the character."""
    return character.isprintable() and character in _installed_characters()


def stand_ins(text: str, language: str, own: frozenset[str]) -> dict[int, str]:
    """A stand-in for each character that neither our fonts nor the laboratory's `own` have."""
    return {ord(c): _stand_in(c) for c in rare_characters(text, language) if not (is_installed(c) or c in own)}
