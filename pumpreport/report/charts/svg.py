"""Draws a chart as SVG. A plotting library would take longer than all the rest of the report."""

import datetime
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from html import escape

from pumpreport.base.language import display_unit, fixed, shown
from pumpreport.report.charts.spec import INK, XY, Axis, Chart, Marker, Panel, Series, Tag

WIDTH = 493.0
_FONT = 7.5
_DASHES = {"solid": "", "dashed": "5 2.5", "dotted": "1.2 2", "dashdot": "6 2 1.2 2"}
_CORNERS: dict[Marker, list[XY]] = {
    "square": [(-0.9, -0.9), (0.9, -0.9), (0.9, 0.9), (-0.9, 0.9)],
    "triangle": [(0, -1.25), (1.15, 0.85), (-1.15, 0.85)],
    "down": [(0, 1.25), (1.15, -0.85), (-1.15, -0.85)],
    "diamond": [(0, -1.3), (1.3, 0), (0, 1.3), (-1.3, 0)],
}
_MOST_IN_LEGEND = 24

Targets = Mapping[XY, str]  # marks that a page lets one click, each with the attributes of the circle laid over it


def text_width(text: str) -> float:
    """An estimate in points, with Chinese characters twice as wide as others."""
    return _FONT * sum(1.0 if ord(character) > 0x2E80 else 0.49 for character in text)


@dataclass(frozen=True)
class _Scale:
    """The range and ticks of one axis, in the report's units."""

    unit: str
    lowest: float
    highest: float
    ticks: list[tuple[float, str]]

    def share(self, value: float) -> float:
        """A value's place as a share of the axis's length. It is kept near the frame, so coordinates stay small."""
        return min(max((shown(value, self.unit) - self.lowest) / (self.highest - self.lowest), -20), 20)


def _scale(axis: Axis, values: Sequence[float], intervals: float) -> _Scale:
    if axis.categories:
        return _Scale("", -0.7, len(axis.categories) - 0.3, list(enumerate(axis.categories)))
    if axis.is_days:
        return _days(min(values), max(values), intervals)
    numbers = [shown(value, axis.unit) for value in axis.span or values] or [0.0, 1.0]
    lowest, highest = min(numbers), max(numbers)
    if highest - lowest < 0.01 * abs(highest) or highest == lowest:
        lowest, highest = lowest - (0.05 * abs(lowest) or 1), highest + (0.05 * abs(highest) or 1)
    if not axis.span:
        margin = 0.03 * (highest - lowest)
        starts_at_zero = -margin <= lowest and (axis.from_zero or lowest < 0.1 * highest)
        lowest, highest = 0 if starts_at_zero else lowest - margin, highest + margin
    rough = (highest - lowest) / max(intervals, 2)
    exponent = math.floor(math.log10(rough))
    step = next(size * 10.0**exponent for size in (1, 2, 5, 10) if size * 10.0**exponent >= 0.8 * rough)
    if not axis.span:
        lowest, highest = math.floor(lowest / step * 5) * step / 5, math.ceil(highest / step * 5) * step / 5
    decimals = max(0, -math.floor(math.log10(step) + 1e-9))
    marks = [count * step for count in range(math.ceil(lowest / step - 1e-9), math.floor(highest / step + 1e-9) + 1)]
    # A little room before zero, so that the shut-off point does not sit on the frame.
    lowest = lowest or -0.025 * highest
    return _Scale(axis.unit, lowest, highest, [(mark, fixed(mark, decimals)) for mark in marks])


def _days(first: float, last: float, intervals: float) -> _Scale:
    step = math.ceil((last - first) / max(intervals / 1.5, 1)) or 1
    margin = max(0.1 * (last - first), 0.5)
    days = range(int(first), int(last) + 1, step)
    return _Scale(
        "", first - margin, last + margin, [(day, datetime.date.fromordinal(day).isoformat()) for day in days]
    )


def _text(x: float, y: float, text: str, anchor: str = "middle", more: str = "") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}"{more}>{escape(text)}</text>'


def _title(axis: Axis) -> str:
    symbol = display_unit(axis.unit).symbol
    return f"{axis.title} ({symbol})" if symbol else axis.title


def _marker(shape: Marker, x: float, y: float, size: float) -> str:
    if shape == "cross":
        return f"M{x - size:.2f} {y - size:.2f}l{2 * size} {2 * size}m0 {-2 * size}l{-2 * size} {2 * size}"
    if shape in _CORNERS:
        return "M" + "L".join(f"{x + dx * size:.2f} {y + dy * size:.2f}" for dx, dy in _CORNERS[shape]) + "Z"
    # Half circles as cubics, which the PDF has natively.
    bulge = 4 / 3 * size
    halves = (f"c0 {-way * bulge:.2f} {2 * way * size} {-way * bulge:.2f} {2 * way * size} 0" for way in (1, -1))
    return f"M{x - size:.2f} {y:.2f}{''.join(halves)}Z"


def _line(series: Series, places: Sequence[XY | None]) -> str:
    steps, command = [], "M"
    for place in places:
        steps += [f"{command}{place[0]:.2f} {place[1]:.2f}"] if place else []
        command = "L" if place else "M"
    dashes = f' stroke-dasharray="{_DASHES[series.dash]}"' if series.dash != "solid" else ""
    return (
        f'<path d="{"".join(steps)}" fill="none" stroke="{series.colour}" stroke-width="{series.width}"{dashes}/>'
        if steps
        else ""
    )


def _band(series: Series, outline: Sequence[XY]) -> str:
    corners = "L".join(f"{x:.2f} {y:.2f}" for x, y in outline)
    return f'<path d="M{corners}Z" fill="{series.colour}" fill-opacity="0.18"/>' if outline else ""


def _marks(series: Series, places: Sequence[XY]) -> str:
    size = series.size * (0.6 if len(places) > 40 else 1)
    fill = "none" if series.marker in ("cross", "ring") else series.colour if series.filled else "white"
    path = "".join(_marker(series.marker, x, y, round(size, 2)) for x, y in places)
    return f'<path d="{path}" fill="{fill}" stroke="{series.colour}" stroke-width="0.8"/>' if path else ""


def _panel(
    panel: Panel, clip: str, start: float, width: float, top: float, bottom: float, targets: Targets
) -> Iterator[str]:
    ranging = [series for series in panel.series if series.sets_range]
    data = [place for series in ranging for place in (*series.line, *series.marks, *series.band) if place]
    up = _scale(panel.y, [y for _, y in data], (bottom - top) / 26)
    left = (
        start
        + (4 if panel.y.categories else 14)
        + max(panel.tick_width, *(text_width(text) for _, text in up.ticks))
        + 3
    )
    right = start + width - 9
    across = _scale(panel.x, [x for x, _ in data], (right - left) / 40)

    def place(point: XY) -> XY:
        return left + across.share(point[0]) * (right - left), bottom - up.share(point[1]) * (bottom - top)

    def inside(point: XY) -> bool:
        return -0.02 <= across.share(point[0]) <= 1.02 and -0.02 <= up.share(point[1]) <= 1.02

    columns = [
        (left + (at - across.lowest) / (across.highest - across.lowest) * (right - left), text)
        for at, text in across.ticks
    ]
    rows = [(bottom - (at - up.lowest) / (up.highest - up.lowest) * (bottom - top), text) for at, text in up.ticks]
    frame = f'x="{left:.1f}" y="{top}" width="{right - left:.1f}" height="{bottom - top:.1f}"'
    edges = [(place((first, 0))[0], place((last, 0))[0]) for first, last in panel.bands]
    if edges:
        bands = "".join(f"M{a:.1f} {top}H{max(b, a + 0.4):.1f}V{bottom}H{a:.1f}Z" for a, b in edges)
        yield f'<path d="{bands}" fill="#d5e2ef"/>'
    lines = [f"M{x:.1f} {top}V{bottom}" for x, _ in columns] + [f"M{left:.1f} {y:.1f}H{right:.1f}" for y, _ in rows]
    yield f'<path d="{"".join(lines)}" fill="none" stroke="#dfe3e8" stroke-width="0.4"/>'
    yield f'<rect {frame} fill="none" stroke="#7c8591" stroke-width="0.5"/>'
    yield from (_text(x, bottom + 9.5, text) for x, text in columns)
    yield from (_text(left - 3, y + 2.5, text, "end") for y, text in rows)
    yield _text((left + right) / 2, bottom + 20, _title(panel.x))
    if not panel.y.categories:
        yield _text(-(top + bottom) / 2, start + 8, _title(panel.y), more=' transform="rotate(-90)"')
    if panel.title:
        yield _text(left, top - 4, panel.title, "start")
    yield f'<clipPath id="{clip}"><rect {frame}/></clipPath><g clip-path="url(#{clip})">'
    yield from (_band(series, list(map(place, series.band))) for series in panel.series)
    yield from (_line(series, [place(point) if point else None for point in series.line]) for series in panel.series)
    yield "</g>"
    yield from (_marks(series, [place(point) for point in series.marks if inside(point)]) for series in panel.series)
    for point in dict.fromkeys(point for series in panel.series for point in series.marks if point in targets):
        x, y = place(point)
        yield f'<circle cx="{x:.1f}" cy="{y:.1f}" r="6" {targets[point]}/>' if inside(point) else ""
    yield from _tags([(place(tag.at), tag) for tag in panel.tags])


def _tags(placed: Sequence[tuple[XY, Tag]]) -> Iterator[str]:
    """From the top down, each is moved below any that it would cover."""
    taken: list[tuple[float, float, float]] = []
    for (x, y), tag in sorted(placed, key=lambda one: one[0][1] + one[1].offset[1]):
        x, y, width = x + tag.offset[0], y + tag.offset[1], text_width(tag.text)
        anchor, left = (
            ("start", x) if tag.offset[0] > 0 else ("end", x - width) if tag.offset[0] else ("middle", x - width / 2)
        )
        y = max([y, *(below + _FONT for start, end, below in taken if start < left + width and left < end)])
        taken.append((left, left + width, y))
        if tag.colour:  # it stands among the lines
            box = f'x="{left:.1f}" y="{y - 6:.1f}" width="{width:.1f}" height="7"'
            yield f'<rect {box} fill="white" fill-opacity="0.8"/>'
        yield _text(x, y, tag.text, anchor, f' fill="{tag.colour}"' if tag.colour else "")


def _legend(chart: Chart, top: float) -> tuple[list[str], float]:
    entries: dict[str, Series] = {}
    for series in (series for panel in chart.panels for series in panel.series):
        if series.label and (series.line or series.marks or series.band):
            entries.setdefault(series.label if len(series.label) <= 50 else series.label[:49] + "…", series)
    parts, x, y = [], 28.0, top + 8
    for text, series in list(entries.items())[:_MOST_IN_LEGEND]:
        sample = 20 if series.line or series.band else 8
        if x + sample + 4 + text_width(text) > WIDTH:
            x, y = 28.0, y + 11
        swatch = [(x, y - 6), (x + sample, y - 6), (x + sample, y + 1), (x, y + 1)]
        parts.append(_band(series, swatch if series.band else []))
        parts.append(_line(series, [(x, y - 2.5), (x + sample, y - 2.5)] if series.line else []))
        parts.append(_marks(series, [(x + sample / 2, y - 2.5)] if series.marks else []))
        parts.append(_text(x + sample + 4, y, text, "start"))
        x += sample + 4 + text_width(text) + 10
    return parts, (y + 4 if entries else top)


def draw(chart: Chart, font_family: str, prefix: str = "p", targets: Targets | None = None) -> str:
    """The chart as an SVG document. Charts that share a page need a `prefix` each, for their ids."""
    top = 13.0 if any(panel.title for panel in chart.panels) else 5.0
    parts: list[str] = []
    start, whole = 0.0, sum(panel.share for panel in chart.panels)
    for number, panel in enumerate(chart.panels):
        parts += _panel(
            panel, f"{prefix}{number}", start, WIDTH * panel.share / whole, top, chart.height - 24, targets or {}
        )
        start += WIDTH * panel.share / whole
    legend, height = _legend(chart, chart.height)
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {height}" width="{WIDTH}pt" height="{height}pt" '
        f'font-family="{font_family}" font-size="{_FONT}" fill="{INK}">{"".join(parts + legend)}</svg>'
    )
