"""Small fonts cut from the installed ones. Embedding from a whole CJK font takes seconds for each report."""

import io
import logging
from collections.abc import Callable
from functools import lru_cache, partial
from itertools import filterfalse
from typing import Any, NamedTuple

import fontTools

from pumpreport.base.cache import kept
from pumpreport.base.typefaces import (
    COMMON,
    LATIN,
    catalogue_characters,
    is_installed,
    outlines_of,
    own_characters,
    rare_characters,
    source_font,
    stand_ins,
)

FAMILIES = "Report Text, Report Han, Report Extra, Report Own"
_REGULAR = 400
# The CJK font comes in one weight, so a bold glyph is the regular one four times, shifted by these
# thousandths of an em.
_BOLD_OFFSETS = ((-17, -12), (17, -12), (-17, 12), (17, 12))
_CUT_VERSION = "2"  # part of the cache's key: raise it when the cutting changes


class Needs(NamedTuple):
    """The characters of one report beyond its language's: for our fonts, and for the laboratory's own."""

    extra: str
    own: str
    own_font: bytes | None


def needs_of(text: str, language: str, own_font: bytes | None) -> tuple[Needs, dict[int, str]]:
    """The fonts that a text needs, and a stand-in for each character that no font has."""
    lacking = stand_ins(text, language, own_characters(own_font) if own_font else frozenset())
    rare = [character for character in rare_characters(text, language) if ord(character) not in lacking]
    own = "".join(filterfalse(is_installed, rare))
    return Needs("".join(filter(is_installed, rare)), own, own_font if own else None), lacking


def faces(language: str, needs: Needs) -> list[tuple[str, str, bytes]]:
    """The family, weight and file of each font that a report needs."""
    found = [("Report Text", str(weight), _latin(weight)) for weight in LATIN]
    if han := "".join(sorted(catalogue_characters(language))):
        for weight in LATIN:
            found.append(
                ("Report Han", str(weight), _kept(f"han {weight} {han}", partial(_redrawn, "Report Han", han, weight)))
            )
    if needs.extra:
        found += [("Report Extra", str(weight), _redrawn("Report Extra", needs.extra, weight)) for weight in LATIN]
    if needs.own_font:
        found.append(("Report Own", "400", _cut_own(needs.own_font, needs.own)))
    return found


def _cut_own(content: bytes, characters: str) -> bytes:
    """With its rules of shaping, which scripts such as Thai and Arabic need."""
    from fontTools import subset
    from fontTools.ttLib import TTFont

    logging.getLogger("fontTools").setLevel(logging.ERROR)  # it names each table that it drops
    font = TTFont(io.BytesIO(content), fontNumber=0, recalcTimestamp=False)
    cutter = subset.Subsetter(subset.Options(hinting=False, notdef_outline=True))
    cutter.populate(text=f" {characters}")
    cutter.subset(font)
    return _saved(font)


def _latin(weight: int) -> bytes:
    def cut() -> bytes:
        from fontTools import subset

        font = source_font(weight)
        # No ligatures, so that text copied from the PDF is the text that went in.
        options = subset.Options(
            layout_features=["kern"], hinting=False, notdef_outline=True, name_IDs=[0, 1, 2, 6, 13]
        )
        options.drop_tables += ["BASE", "SVG "]
        cutter = subset.Subsetter(options)
        cutter.populate(text="".join(COMMON))
        cutter.subset(font)
        # The licence reserves the font's name for the unchanged font.
        for record in font["name"].names:
            record.string = {1: "Report Text", 6: f"ReportText-{weight}"}.get(record.nameID, record.string)
        return _saved(font)

    return _kept(f"latin {weight} {sorted(COMMON)}", cut)


@lru_cache(maxsize=8)
def _redrawn(family: str, characters: str, boldness: int) -> bytes:
    """As TrueType outlines, because a cut CFF font is either slow to embed or no valid PDF/A."""
    from fontTools.fontBuilder import FontBuilder
    from fontTools.pens.cu2quPen import Cu2QuPen
    from fontTools.pens.recordingPen import DecomposingRecordingPen
    from fontTools.pens.ttGlyphPen import TTGlyphPen

    glyphs, widths = {name: TTGlyphPen(None).glyph() for name in (".notdef", "space")}, {".notdef": 500, "space": 200}
    for character in characters:
        weight = boldness if ord(character) in outlines_of(boldness)[0] else None
        weight = weight or (_REGULAR if ord(character) in outlines_of(_REGULAR)[0] else None)
        names, outlines = outlines_of(weight)
        source, recording, pen = outlines[names[ord(character)]], DecomposingRecordingPen(outlines), TTGlyphPen(None)
        source.draw(recording)
        recording.replay(pen if weight else Cu2QuPen(pen, 1.0, reverse_direction=True))
        name = f"u{ord(character):05X}"
        glyphs[name], widths[name] = pen.glyph(), source.width
        if boldness != _REGULAR and not weight:
            glyphs[f"{name}.thin"], widths[f"{name}.thin"], thickened = glyphs[name], source.width, TTGlyphPen(glyphs)
            for across, up in _BOLD_OFFSETS:
                thickened.addComponent(f"{name}.thin", (1, 0, 0, 1, across, up))
            glyphs[name] = thickened.glyph()
    builder = FontBuilder(1000, isTTF=True)
    builder.setupGlyphOrder(list(glyphs))
    builder.setupCharacterMap({32: "space"} | {ord(character): f"u{ord(character):05X}" for character in characters})
    builder.setupGlyf(glyphs)
    builder.setupHorizontalMetrics({name: (widths[name], getattr(glyph, "xMin", 0)) for name, glyph in glyphs.items()})
    builder.setupHorizontalHeader(ascent=984, descent=-273)
    builder.setupNameTable(
        {"familyName": family, "styleName": "Regular", "psName": f"{family}-{boldness}".replace(" ", "")}
    )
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
