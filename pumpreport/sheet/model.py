"""The model of the whole test sheet, which gathers its tables."""

from typing import Self, TypeVar

from pydantic import Field

from pumpreport.sheet.columns import Column
from pumpreport.sheet.dossier import FurtherCheck, Hydrostatic, Running
from pumpreport.sheet.fields import Table, Text
from pumpreport.sheet.guarantee import Guarantee
from pumpreport.sheet.meter import Meter
from pumpreport.sheet.orders import OrderList
from pumpreport.sheet.paperwork import Laboratory, Register, Report, Test
from pumpreport.sheet.reading import Curves, Exclusion, File, Log, Npsh
from pumpreport.sheet.reference import Reference
from pumpreport.sheet.rig import Bench, Instruments, Liquid, Motor, Pump

T = TypeVar("T", bound=Table)


class Sheet(Table):
    """What the data file does not say: the pump, the rig, the guarantee and the analyses wanted."""

    data: Text | None = None
    """The data file, if its name differs from the settings file's."""
    orders: Text | None = Field(default=None, examples=["orders.xlsx"])
    """The order list, with a row of settings for each serial number. It holds for the whole inbox."""
    test: Test = Field(default_factory=Test)
    laboratory: Laboratory = Field(default_factory=Laboratory)
    pump: Pump = Field(default_factory=Pump)
    bench: Bench = Field(default_factory=Bench)
    meter: Meter = Field(default_factory=Meter)
    motor: Motor = Field(default_factory=Motor)
    liquid: Liquid = Field(default_factory=Liquid)
    instruments: Instruments = Field(default_factory=Instruments)
    file: File = Field(default_factory=File)
    columns: dict[str, Column] = Field(default_factory=dict)
    """Maps a quantity to a column whose header is not recognised or has no unit."""
    log: Log = Field(default_factory=Log)
    curves: Curves = Field(default_factory=Curves)
    exclude: list[Exclusion] = Field(default_factory=list)
    guarantee: Guarantee | None = None
    npsh: Npsh = Field(default_factory=Npsh)
    reference: Reference | None = None
    hydrostatic: Hydrostatic | None = None
    running: Running | None = None
    checks: list[FurtherCheck] = Field(default_factory=list, max_length=200)
    report: Report = Field(default_factory=Report)
    order_list: OrderList = Field(default_factory=OrderList)
    register_: Register | None = Field(default=None, alias="register")  # a model class has a method of that name

    def table(self, kind: type[T]) -> T | None:
        """The table of an analysis, if the sheet has it. The registry of analyses adds those keys."""
        return next((value for _, value in self if isinstance(value, kind)), None)

    @property
    def judges_the_curves(self) -> bool:
        """Whether a verdict rests on flow, head or power."""
        return bool(self.guarantee or (self.reference and self.reference.decides))

    def asks_for(self, analysis: str) -> bool:
        return getattr(self, analysis, None) is not None

    def on_its_day(self) -> Self:
        """This sheet with each instrument as it was calibrated on the day of the test."""
        listed = {name: one.on(self.test.date) for name, one in self.instruments if one and one.calibrations}
        return self.model_copy(update={"instruments": self.instruments.model_copy(update=listed)}) if listed else self
