"""The ways to run a station, each with its energy: as it is, cut, slowed down or throttled."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from pumpreport.analyses.case import NoAnswer
from pumpreport.analyses.station.system import System, operating_flow
from pumpreport.analyses.trim.laws import SMALLEST_RATIO, Law, cut
from pumpreport.hydraulics.arrays import optional
from pumpreport.hydraulics.performance import Performance
from pumpreport.language import tr
from pumpreport.result.station import Option
from pumpreport.sheet.analyses import Station


@dataclass(frozen=True)
class Plant:
    curves: Performance
    system: System
    settings: Station
    motor: float | None  # None where unknown; 1 where `curves` hold the overall efficiency
    is_overall: bool
    present_flow: float

    @property
    def drive_train(self) -> float:
        return (self.motor or 1.0) * self.settings.drive_efficiency

    @property
    def yearly_volume(self) -> float | None:
        """Every option delivers the same volume, so a smaller flow runs for longer."""
        return self.settings.volume or (self.settings.hours and self.settings.hours * self.present_flow) or None

    def energy(self, curves: Performance, flow: float, converter: float = 1.0) -> float:
        """From the mains, in J/m³."""
        efficiency = float(curves.efficiency(flow))
        if not efficiency > 0:
            raise NoAnswer(tr("The pump's efficiency is not known where it would work."))
        return float(curves.density * curves.gravity * curves.head(flow) / (efficiency * self.drive_train * converter))

    def option(self, curves: Performance, flow: float, converter: float = 1.0, **more: Any) -> Option:
        energy, volume, settings = self.energy(curves, flow, converter), self.yearly_volume, self.settings
        efficiency = curves.density * curves.gravity * self.system.static_head / energy
        meets = None if settings.target_efficiency is None else efficiency >= settings.target_efficiency
        yearly = volume * energy / 3.6e6 if volume else None
        saved = volume * (self.energy(self.curves, self.present_flow) - energy) / 3.6e6 if volume else None
        return Option(
            flow_m3h=flow * 3600,
            head_m=float(curves.head(flow)),
            pump_efficiency_pct=None if self.is_overall else 100 * float(curves.efficiency(flow)),
            pipe_efficiency_pct=100 * self.system.static_head / float(curves.head(flow)),
            station_efficiency_pct=100 * efficiency,
            flow_given_up_pct=100 * (1 - flow / self.present_flow),
            input_power_kw=energy * flow / 1000,
            energy_kwhm3=energy / 3.6e6,
            # Without the motor's loss a miss is certain, and a hit is not.
            meets_target=None if meets and self.motor is None else meets,
            yearly_hours=volume / flow / 3600 if volume else None,
            yearly_energy_kwh=yearly,
            yearly_cost=None if settings.tariff is None else optional(yearly, settings.tariff),
            yearly_saving_kwh=saved,
            yearly_saving=None if settings.tariff is None else optional(saved, settings.tariff),
            **more,
        )

    def best_ratio(self, law: Law, anchor: float) -> tuple[float, bool]:
        """The diameter ratio that needs the least energy, and whether the measured range cut the search short."""

        def flow_at(ratio: float) -> float | None:
            return operating_flow(cut(self.curves, law, ratio, anchor), self.system)

        def merit(ratio: float) -> float:
            curves, flow = cut(self.curves, law, ratio, anchor), flow_at(ratio)
            if flow is None or (flow < (self.settings.minimum_flow or 0) and ratio < 1):
                return -np.inf
            return float(np.nan_to_num(curves.efficiency(flow) / curves.head(flow), nan=-np.inf))

        # A grid that narrows, because the merit ends abruptly at the minimum flow and where the curve ends.
        lowest, highest = SMALLEST_RATIO, 1.0
        for count in (101, 21, 21, 21):
            ratios = np.linspace(lowest, highest, count).tolist()
            best = max(reversed(range(count)), key=lambda index: merit(ratios[index]))
            lowest, highest = ratios[max(best - 1, 0)], ratios[min(best + 1, count - 1)]
        return ratios[best], ratios[best] == SMALLEST_RATIO or flow_at(lowest) is None
