"""The cutting law of a pump's model, learnt from the diameters of its reference."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from pumpreport.analyses.trim.comparison import Uncut, compare, impeller_of, uncut_of
from pumpreport.analyses.trim.laws import SMALLEST_CUT
from pumpreport.analyses.trim.learning import PossibleLaws, learn
from pumpreport.reduction.case import Impeller, ReferenceCurves, Run


@dataclass(frozen=True)
class Family:
    """The impellers of one model, the largest first."""

    impellers: tuple[Impeller, ...]

    @cached_property
    def _laws(self) -> PossibleLaws:
        largest = uncut_of(self.impellers[0])
        return learn(largest, [compare(largest, one) for one in self.impellers[1:]])

    def laws_for(self, uncut: Uncut) -> PossibleLaws:
        """The laws for cutting a pump of this model. By whatever it lies above or below the others, it stays there."""
        return self._laws.for_another(uncut, float(np.log(self.impellers[0].diameter / uncut.impeller.diameter)))


def runs_by_diameter(reference: ReferenceCurves) -> list[list[Run]]:
    """The reference's runs in groups of one diameter, the largest first."""
    groups: list[list[Run]] = []
    for run in sorted(reference.case.runs, key=lambda run: -(run.diameter or 0)):
        if groups and (run.diameter or 0) >= (groups[-1][0].diameter or 0) * (1 - SMALLEST_CUT):
            groups[-1].append(run)
        else:
            groups.append([run])
    return groups


@lru_cache(maxsize=1)  # the comparison, the advice and each analysis of one test ask for it
def family_of(reference: ReferenceCurves | None) -> Family | None:
    """None unless the reference has two diameters or more."""
    runs = [group[0] for group in runs_by_diameter(reference) if group[0].diameter] if reference else []
    return Family(tuple(map(impeller_of, runs))) if len(runs) > 1 else None
