"""The fitted curves as the [CURVES] block of an EPANET input file."""

from collections.abc import Iterator, Sequence

from pumpreport.base.contract_units import CHOICES
from pumpreport.base.findings import quoted
from pumpreport.parts.duty import Duty
from pumpreport.result import Result

# EPANET's names for the units of flow that it has. With the US ones, its heads are in feet.
_METRIC = {"m3/h": "CMH", "m3/d": "CMD", "L/s": "LPS", "L/min": "LPM", "ML/d": "MLD"}
_US = {"gpm": "GPM", "cfs": "CFS", "mgd": "MGD"}
_STEPS = 20
_FEWEST_POINTS = 4  # through three, EPANET lays a power law of its own
_DIGITS = 6


def _falling(points: Sequence[tuple[float, float]]) -> list[tuple[float, float]]:
    """EPANET refuses a head that does not fall, so a hump or a saddle is left out."""
    return [point for place, point in enumerate(points) if all(point[1] > head for _, head in points[place + 1 :])]


def _curves(number: int | str, title: str, curve: Sequence[Duty], flow: float, head: float) -> Iterator[str]:
    def rounded(value: float) -> float:
        return float(f"{value:.{_DIGITS}g}")

    duties = curve[:: max(len(curve) // _STEPS, 1)]
    heads = _falling([(rounded(max(duty.flow_m3h, 0) * flow), rounded(duty.head_m * head)) for duty in duties])
    if len(heads) < _FEWEST_POINTS:
        yield f"; {title}: {'its head does not fall' if curve else 'it has no curve'}, so EPANET cannot use it"
        return
    yield f";PUMP: {title}" + (", where its head falls" if len(heads) < len(duties) else "")
    yield from (f"HEAD{number} {at:.{_DIGITS}g} {value:.{_DIGITS}g}" for at, value in heads)
    known = [(duty.flow_m3h * flow, duty.efficiency_pct) for duty in duties if duty.efficiency_pct is not None]
    if known:
        yield f";EFFICIENCY: {title}, of the pump alone"
        yield from (f"EFFICIENCY{number} {max(at, 0):.{_DIGITS}g} {max(value, 0):.2f}" for at, value in known)


def epanet_curves(result: Result) -> bytes:
    """Each run and calculated curve for EPANET, in the report's unit of flow if it has that, else in L/s."""
    unit = result.report.chosen_units.get("flow", "gpm" if result.report.units == "us" else "m3/h")
    unit = unit if unit in _METRIC | _US else "L/s"
    head = "ft" if unit in _US else "m"
    factors = CHOICES["flow"].units[unit].factor, CHOICES["head"].units[head].factor
    lines = [
        "[CURVES]",
        f"; Flow in {unit} and head in {head}: for a network with [OPTIONS] Units {(_METRIC | _US)[unit]}",
    ]
    for number, run in enumerate(result.runs, 1):
        diameter = f"{run.impeller_diameter_mm:.4g} mm" if run.impeller_diameter_mm else None
        names = (
            result.pump.model or result.id,
            run.name,
            diameter,
            f"{run.speed_rpm:.0f} rpm" if run.speed_rpm else None,
        )
        lines += _curves(number, ", ".join(quoted(name, 40) for name in names if name), run.curve, *factors)
    if result.prototype:
        lines += _curves("P", "the prototype, calculated", result.prototype.curve, *factors)
    if result.service:
        lines += _curves("S", "on the service liquid, calculated", result.service.curve, *factors)
    return "\n".join([*lines, ""]).encode()
