"""The main dimensions of a small self-priming vortex pump, from the three designs of Tang and Sha (2017)."""

import math

import numpy as np

from pumpreport.analyses.vortex.result import VortexDesign
from pumpreport.analyses.vortex.settings import Design
from pumpreport.base.findings import Findings
from pumpreport.base.language import amount, tr
from pumpreport.base.phrase import SettingName
from pumpreport.base.unit_factors import MM2_PER_M2, MM_PER_M, SECONDS_PER_HOUR, SECONDS_PER_MINUTE
from pumpreport.hydraulics.pump import GRAVITY, specific_speed
from pumpreport.reduction.case import Case, NoAnswer

# What the designs of Table 3 imply, by rising specific speed.
DESIGNS = (19.06, 20.15, 22.83)
_HEAD_COEFFICIENT = (3.776, 3.685, 3.369)  # 2gH/u²
_FLOW_COEFFICIENT = (0.2367, 0.2614, 0.3061)  # Q/(A·u)
_WIDTH_COEFFICIENT = (1.604, 1.619, 1.596)  # B/√(Q/u)
_BLADES_PER_MM = (0.502, 0.534, 0.553)
# Equations 6 and 7 hold over these specific speeds.
VALID_SPECIFIC_SPEEDS = (14, 38)
_RETURN_FLOW_ALLOWANCE_MM2 = 20


def size_vortex_pump(flow: float, head: float, speed: float, gravity: float = GRAVITY) -> VortexDesign:
    """The main dimensions of a vortex pump.

    For a flow in m³/s, a head in m and a speed in rpm. Beyond the three designs, the nearest one's proportions hold.

    >>> round(size_vortex_pump(1.2 / 3600, 20, 2860).diameter_mm, 1)  # Table 3
    68.9
    """
    shape = specific_speed(speed, flow, head)

    def coefficient(values: tuple[float, ...]) -> float:
        return float(np.interp(shape, DESIGNS, values))

    rim = math.sqrt(2 * gravity * head / coefficient(_HEAD_COEFFICIENT))
    diameter_mm = SECONDS_PER_MINUTE * MM_PER_M * rim / (math.pi * speed)
    area_mm2 = MM2_PER_M2 * flow / (coefficient(_FLOW_COEFFICIENT) * rim) - _RETURN_FLOW_ALLOWANCE_MM2
    return VortexDesign(
        flow_m3h=flow * SECONDS_PER_HOUR,
        head_m=head,
        speed_rpm=speed,
        specific_speed=shape,
        diameter_mm=diameter_mm,
        width_mm=MM_PER_M * coefficient(_WIDTH_COEFFICIENT) * math.sqrt(flow / rim),
        blades=round(coefficient(_BLADES_PER_MM) * diameter_mm),
        channel_area_mm2=area_mm2 if area_mm2 > 0 else None,
        return_hole_mm2=53 * flow * SECONDS_PER_HOUR,
        priming_volume_cm3=330 * flow * SECONDS_PER_HOUR,
    )


def design_for(case: Case, duty: Design, findings: Findings) -> VortexDesign:
    """The sizing for the sheet's duty, with a warning where the three designs do not cover it."""
    speed = duty.speed or case.sheet.pump.speed or next((run.speed for run in case.runs), None)
    if not speed:
        raise NoAnswer(tr("Sizing needs a speed: give {setting}.", setting=SettingName("[pump] speed")))
    design = size_vortex_pump(duty.flow, duty.head, speed, case.sheet.bench.gravity)
    findings.assume(tr("The sizing rests on three published designs; treat it as a first draft."))
    shape, (lowest, highest) = amount(design.specific_speed, digits=3), VALID_SPECIFIC_SPEEDS
    if not lowest <= design.specific_speed <= highest:
        message = tr(
            "The duty point's specific speed is {value}; the sizing holds only from 14 to 38. Do not build to it.",
            value=shape,
        )
        findings.warning("outside-calibration", message)
    elif not DESIGNS[0] <= round(design.specific_speed, 2) <= DESIGNS[-1]:
        message = tr(
            "The duty point's specific speed is {value}; the three designs span 19.1 to 22.8, and the nearest "
            "one's proportions are used.",
            value=shape,
        )
        findings.warning("outside-calibration", message)
    return design
