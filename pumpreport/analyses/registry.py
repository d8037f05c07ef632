"""The analyses that a sheet can ask for. A line of `Answers` gives one its table, its result key and its section."""

from typing import Annotated, Any

from pydantic import create_model

from pumpreport.analyses.analysis import Analysis
from pumpreport.analyses.energy import ENERGY, EnergyResult
from pumpreport.analyses.prototype import PROTOTYPE, PrototypeResult
from pumpreport.analyses.service import SERVICE, ServiceResult
from pumpreport.analyses.station import STATION, StationResult
from pumpreport.analyses.trim import TRIM, TrimResult
from pumpreport.analyses.vortex import VORTEX, VortexResult
from pumpreport.base.frozen import Frozen
from pumpreport.sheet.model import Sheet


class Answers(Frozen):
    """Each is None unless it was asked for and has an answer."""

    trim: Annotated[TrimResult | None, TRIM] = None
    station: Annotated[StationResult | None, STATION] = None
    vortex: Annotated[VortexResult | None, VORTEX] = None
    prototype: Annotated[PrototypeResult | None, PROTOTYPE] = None
    energy: Annotated[EnergyResult | None, ENERGY] = None
    service: Annotated[ServiceResult | None, SERVICE] = None


ANALYSES: dict[str, Analysis[Any]] = {name: field.metadata[0] for name, field in Answers.model_fields.items()}

_TABLES: dict[str, Any] = {name: (analysis.settings | None, None) for name, analysis in ANALYSES.items()}
# The sheet as users write it: the common tables, and one for each analysis.
WholeSheet: type[Sheet] = create_model("Sheet", __base__=Sheet, __doc__=Sheet.__doc__, **_TABLES)
