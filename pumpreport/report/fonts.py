"""Small fonts cut from the installed ones. Embedding from a whole CJK font takes seconds for each report."""

import io
import unicodedata
from collections.abc import Callable
from functools import cache, lru_cache
from importlib.resources import files
from typing import Any

import fontTools

from pumpreport.base.cache import kept
from pumpreport.base.language import LOCALES

FAMILIES = "Report Text, Report Han, Report Extra"
_LATIN = {400: "SourceSansPro-Regular.ttf", 600: "SourceSansPro-Semibold.ttf"}
_SIMPLIFIED_CHINESE_FACE = 2
_COMMON = frozenset(map(chr, [*range(0x20, 0x7F), *range(0xA0, 0x100)])) | frozenset(
    "–—‘’“”•…−≈≤≥√†⁴⁵⁶₀₁₂ΔΛαβδεηλμνπρτφω"
)
_CUT_VERSION = "1"  # part of the cache's key: raise it when the cutting changes


def _source(weight: int | None) -> Any:
    """A Latin weight, or the CJK font for None."""
    from fontTools.ttLib import TTFont

    if weight:
        return TTFont(str(files("font_source_sans_pro") / "files" / _LATIN[weight]), recalcTimestamp=False)
    return TTFont(
        str(files("noto_cjk_sans_otc") / "NotoSansCJK-Regular.ttc"), fontNumber=_SIMPLIFIED_CHINESE_FACE, lazy=True
    )


@cache
def _outlines(weight: int | None) -> tuple[dict[int, str], Any]:
    font = _source(weight)
    return font.getBestCmap(), font.getGlyphSet()


@cache
def _catalogue_characters(language: str) -> frozenset[str]:
    return (
        frozenset()
        if language == "en"
        else frozenset((LOCALES / f"{language}.po").read_text("utf-8")) - _COMMON - {"\n"}
    )


def _drawable(character: str) -> bool:
    return character.isprintable() and any(ord(character) in _outlines(weight)[0] for weight in (400, None))


def _stand_in(character: str) -> str:
    """Such as a plain minus for a superscript one; else the code point, so that nothing vanishes."""
    plainer = " " if character.isspace() else unicodedata.normalize("NFKC", character)
    return plainer if set(plainer) <= _COMMON - set("<>&\"'") else f"[U+{ord(character):04X}]"


def uncommon_characters(text: str, language: str) -> tuple[str, dict[int, str]]:
    """The characters that need a font of their own, and a stand-in for each that no font has."""
    rare = sorted(set(text) - _COMMON - _catalogue_characters(language) - {"\n"})
    lacking = {ord(c): _stand_in(c) for c in rare if not _drawable(c)}
    return "".join(c for c in rare if ord(c) not in lacking), lacking


def faces(language: str, extra: str) -> list[tuple[str, str, bytes]]:
    """The family, weight and file of each font that a report needs."""
    found = [("Report Text", str(weight), _latin(weight)) for weight in _LATIN]
    if han := "".join(sorted(_catalogue_characters(language))):
        found.append(("Report Han", "400", _kept(f"han {han}", lambda: _redrawn("Report Han", han))))
    return found + ([("Report Extra", "400", _redrawn("Report Extra", extra))] if extra else [])


def _latin(weight: int) -> bytes:
    def cut() -> bytes:
        from fontTools import subset

        font = _source(weight)
        # No ligatures, so that text copied from the PDF is the text that went in.
        options = subset.Options(
            layout_features=["kern"], hinting=False, notdef_outline=True, name_IDs=[0, 1, 2, 6, 13]
        )
        options.drop_tables += ["BASE", "SVG "]
        cutter = subset.Subsetter(options)
        cutter.populate(text="".join(_COMMON))
        cutter.subset(font)
        # The licence reserves the font's name for the unchanged font.
        for record in font["name"].names:
            record.string = {1: "Report Text", 6: f"ReportText-{weight}"}.get(record.nameID, record.string)
        return _saved(font)

    return _kept(f"latin {weight} {sorted(_COMMON)}", cut)


@lru_cache(maxsize=8)
def _redrawn(family: str, characters: str) -> bytes:
    """As TrueType outlines, because a cut CFF font is either slow to embed or no valid PDF/A."""
    from fontTools.fontBuilder import FontBuilder
    from fontTools.pens.cu2quPen import Cu2QuPen
    from fontTools.pens.recordingPen import DecomposingRecordingPen
    from fontTools.pens.ttGlyphPen import TTGlyphPen

    glyphs, widths = {name: TTGlyphPen(None).glyph() for name in (".notdef", "space")}, {".notdef": 500, "space": 200}
    for character in characters:
        weight = 400 if ord(character) in _outlines(400)[0] else None
        names, outlines = _outlines(weight)
        source, recording, pen = outlines[names[ord(character)]], DecomposingRecordingPen(outlines), TTGlyphPen(None)
        source.draw(recording)
        recording.replay(pen if weight else Cu2QuPen(pen, 1.0, reverse_direction=True))
        glyphs[f"u{ord(character):05X}"], widths[f"u{ord(character):05X}"] = pen.glyph(), source.width
    builder = FontBuilder(1000, isTTF=True)
    builder.setupGlyphOrder(list(glyphs))
    builder.setupCharacterMap({32: "space"} | {ord(character): f"u{ord(character):05X}" for character in characters})
    builder.setupGlyf(glyphs)
    builder.setupHorizontalMetrics({name: (widths[name], getattr(glyph, "xMin", 0)) for name, glyph in glyphs.items()})
    builder.setupHorizontalHeader(ascent=984, descent=-273)
    builder.setupNameTable({"familyName": family, "styleName": "Regular", "psName": family.replace(" ", "")})
    builder.setupOS2(sTypoAscender=984, sTypoDescender=-273, usWinAscent=984, usWinDescent=273, fsType=0)
    builder.setupPost(keepGlyphNames=False)
    builder.updateHead(created=3_600_000_000, modified=3_600_000_000)
    builder.font.recalcTimestamp = False
    return _saved(builder.font)


def _saved(font: Any) -> bytes:
    stream = io.BytesIO()
    font.save(stream)
    return stream.getvalue()


def _kept(description: str, make: Callable[[], bytes]) -> bytes:
    return kept(f"font {_CUT_VERSION} {fontTools.version} {description}", make)
