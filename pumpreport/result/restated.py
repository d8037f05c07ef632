"""The parts of a result that restate the sheet and the job."""

from pumpreport.base.unit_factors import KPA_PER_PA, KW_PER_WATT, MM_PER_M
from pumpreport.hydraulics.arrays import optional
from pumpreport.inbox.job import Job
from pumpreport.parts import provenance
from pumpreport.sheet.model import Sheet

# The sheet's values that enter the reduction, with the result's unit and the factor to it.
_CONDITIONS = {
    "bench": {
        "speed": ("rpm", 1), "inlet_diameter": ("mm", MM_PER_M), "outlet_diameter": ("mm", MM_PER_M),
        "inlet_gauge_height": ("m", 1), "outlet_gauge_height": ("m", 1), "inlet_tap_distance": ("m", 1),
        "outlet_tap_distance": ("m", 1), "pipe_roughness": ("mm", MM_PER_M), "water_level": ("m", 1),
        "barometric_pressure": ("kpa", KPA_PER_PA), "gravity": ("ms2", 1),
    },
    "liquid": {"temperature": ("degc", 1), "density": ("kgm3", 1), "vapour_pressure": ("kpa", KPA_PER_PA)},
    "motor": {
        "efficiency": ("pct", 100), "rated_power": ("kw", KW_PER_WATT), "voltage": ("v", 1), "power_factor": ("", 1),
        "phases": ("", 1), "rated_frequency": ("hz", 1), "efficiency_uncertainty": ("pct", 100),
    },
}  # fmt: skip


def identity(sheet: Sheet, shared_id: str | None) -> provenance.Identity:
    """The test's names. `shared_id` is one that a bench.toml gives to every test."""
    test = sheet.test
    stated_id = None if test.id == shared_id else test.id
    return provenance.Identity(
        **test.model_dump(exclude={"id", "judged", "split_by", "name_pattern"}), stated_id=stated_id
    )


def pump_facts(sheet: Sheet) -> provenance.PumpFacts:
    """What the sheet says of the pump, in the result's units."""
    return provenance.PumpFacts(
        **sheet.pump.model_dump(exclude={"speed", "impeller_diameter"}),
        speed_rpm=sheet.pump.speed,
        impeller_diameter_mm=optional(sheet.pump.impeller_diameter, MM_PER_M),
    )


def conditions(sheet: Sheet) -> tuple[provenance.Condition, ...]:
    """The sheet's values that enter the reduction."""
    return tuple(
        provenance.Condition(key=f"{table}.{key}", value=value * scale, unit=unit)
        for table, keys in _CONDITIONS.items()
        for key, (unit, scale) in keys.items()
        if isinstance(value := getattr(getattr(sheet, table), key), int | float)
    )


def instruments(sheet: Sheet) -> tuple[provenance.InstrumentFacts, ...]:
    """The instruments that the sheet names."""
    return tuple(
        provenance.InstrumentFacts(
            quantity=quantity,
            name=instrument.name,
            serial=instrument.serial,
            uncertainty_pct=optional(instrument.uncertainty, 100),
            calibration_due=instrument.calibration_due,
        )
        for quantity, instrument in sheet.instruments
        if instrument
    )


def inputs(job: Job) -> tuple[provenance.InputFacts, ...]:
    """Each file, by its size and hash."""
    return tuple(
        provenance.InputFacts(role=file.role, name=file.name, size_bytes=len(file.content), sha256=file.sha256)
        for file in job.inputs
    )
