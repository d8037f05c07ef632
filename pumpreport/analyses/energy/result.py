"""The pump's energy ratings."""

from typing import Literal

from pumpreport.base.frozen import Frozen, Message
from pumpreport.hydraulics.china_grades import ChinaKind
from pumpreport.hydraulics.eu_index import EuKind
from pumpreport.parts.duty import Duty


class Requirement(Frozen):
    """One efficiency that is asked for, against the measured one."""

    flow_m3h: float
    required_pct: float
    efficiency_pct: float
    margin_pct: float
    """Measured minus required, in percentage points."""


class Rating(Frozen):
    """What both ratings have."""

    specific_speed: float
    """By the rating's own definition."""
    requirements: tuple[Requirement, ...]
    """China: grades 1 to 3. EU: at 75, 100 and 110 % of the best flow."""
    passed: bool | None
    """Whether the legal minimum is reached. None where the readings leave that open."""
    margin_pct: float
    """Over the legal minimum where it is tightest, in percentage points."""
    left_open: Message | None = None
    """Why the readings do not decide the rating."""


class ChinaRating(Rating):
    """The energy grade by GB 19762-2025."""

    kind: ChinaKind
    thresholds_pct: tuple[float, float, float]
    """Of grades 1 to 3."""
    grade: int | None
    """None under grade 3, and where the readings leave it open."""


class EuRating(Rating):
    """The minimum efficiency index by Regulation (EU) 547/2012."""

    kind: EuKind
    nominal_speed_rpm: float
    minimum_efficiency_pct: float
    """At the best point, for MEI 0.40."""
    index: float | None
    """None beyond the table, and where the readings leave the rating open."""
    index_beyond: Literal["under", "over"] | None = None
    """Under 0.10, or over 0.70."""


class EnergyResult(Frozen):
    """A rating is None unless it was asked for and the pump is within its scope."""

    best: Duty
    speed_rpm: float
    china: ChinaRating | None = None
    eu: EuRating | None = None
    china_not_rated: Message | None = None
    """Why there is no grade, though one was asked for."""
    eu_not_rated: Message | None = None
    """Why there is no index, though one was asked for."""
    curve: tuple[Duty, ...]
