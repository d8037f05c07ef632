"""What a chart shows, apart from how it is drawn. Values are in the result's units."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, TypedDict

from pumpreport.base.language import tr, unit_of
from pumpreport.base.quantities import label

INK, BLUE, RED, GREEN, AMBER, VIOLET, GREY = "#1c2430", "#1b5a96", "#b3261e", "#23734b", "#a86400", "#6a4c93", "#9aa3ad"
SLATE = "#66717e"
Marker = Literal["circle", "square", "triangle", "diamond", "down", "cross", "ring"]
Dash = Literal["solid", "dashed", "dotted", "dashdot"]
_COLOURS = (BLUE, AMBER, GREEN, VIOLET, INK, RED)
_MARKERS: tuple[Marker, ...] = ("circle", "square", "triangle", "diamond", "down")
_DASHES: tuple[Dash, ...] = ("solid", "dashed", "dashdot", "dotted")

XY = tuple[float, float]


@dataclass(frozen=True)
class Series:
    """Curves differ by dash and marker as well as by colour, so that they read in greyscale."""

    label: str | None = None
    line: Sequence[XY | None] = ()  # None lifts the pen
    marks: Sequence[XY] = ()
    colour: str = BLUE
    dash: Dash = "solid"
    marker: Marker = "circle"
    filled: bool = True
    width: float = 1.2
    size: float = 2.2
    sets_range: bool = True
    band: Sequence[XY] = ()  # the outline of a shaded range, from `band_of`


@dataclass(frozen=True)
class Axis:
    """An axis's title and unit. Its range follows the data unless `span` fixes it."""

    title: str
    unit: str = ""
    from_zero: bool = False
    span: tuple[float, float] | None = None
    categories: Sequence[str] = ()
    is_days: bool = False  # its values are the ordinals of days


@dataclass(frozen=True)
class Tag:
    """Text beside a place in a panel. The offset is in points."""

    at: XY
    text: str
    offset: XY = (5, -5)
    colour: str | None = None


@dataclass(frozen=True)
class Panel:
    """One pair of axes and all that is drawn in it. `share` is its width relative to the other panels."""

    x: Axis
    y: Axis
    series: list[Series]
    tags: list[Tag] = field(default_factory=list)
    bands: Sequence[tuple[float, float]] = ()
    share: float = 1.0
    title: str | None = None
    tick_width: float = 0  # the least room for the upright axis's numbers, so that stacked charts line up


@dataclass(frozen=True)
class Chart:
    """Panels side by side, over one legend. The height is in points."""

    panels: list[Panel]
    height: float = 170


class Look(TypedDict):
    """The arguments of a Series that tell it from the others of its family."""

    colour: str
    marker: Marker
    dash: Dash
    filled: bool


def styled(number: int) -> Look:
    """The look of the nth curve of a family."""
    return {
        "colour": _COLOURS[number % len(_COLOURS)], "marker": _MARKERS[number % len(_MARKERS)],
        "dash": _DASHES[number % len(_DASHES)], "filled": number // len(_MARKERS) % 2 == 0,
    }  # fmt: skip


def pairs(rows: Iterable[Any], y: str, x: str = "flow_m3h") -> list[XY]:
    """The attributes `x` and `y` of each row that has both."""
    both = ((getattr(row, x), getattr(row, y)) for row in rows if row is not None)
    return [(across, up) for across, up in both if across is not None and up is not None]


def band_of(rows: Iterable[Any], y: str, x: str = "flow_m3h") -> list[XY]:
    """The outline of the range that the attribute `y` of each row holds."""
    ranges: list[Any] = pairs(rows, y, x)
    return [(across, low) for across, (low, _) in ranges] + [(across, high) for across, (_, high) in ranges[::-1]]


def range_key(key: str) -> str:
    """The key of a figure's range: "head_range_m" for "head_m"."""
    return "_range_".join(key.rsplit("_", 1))


_QUANTITY_OF = {"input_power_kw": "motor_power"}


def axis_for(key: str, from_zero: bool = False) -> Axis:
    """The axis of a point's key, such as "head_m"."""
    return Axis(label(_QUANTITY_OF.get(key, key.rpartition("_")[0])), unit_of(key), from_zero)


def flow_axis() -> Axis:
    """The horizontal axis of most charts."""
    return Axis(tr("Flow"), "m3h")
