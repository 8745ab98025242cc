"""How much of a member's axial resistance is left beside a bending moment."""

from typing import TypeVar

import numpy as np

from truss.mechanics.codes import Aisc
from truss.mechanics.members import MemberProperties
from truss.mechanics.sections import SectionProperties

Number = TypeVar("Number", float, np.ndarray)
LEAST_FRACTION = 1e-9  # not zero, which would leave no ratio to steer by


def moment_resistances(members: MemberProperties, sections: SectionProperties) -> np.ndarray:
    """Return the elastic resistance about the weak axis, which is infinite where it is not known."""
    return members.resistance_factors * members.tension_limits * sections.section_moduli


def euler_ratios(members: MemberProperties, sections: SectionProperties, resistances: np.ndarray) -> np.ndarray:
    """Return each strut's resistance over its Euler load under AISC, which amplifies the moment by it; otherwise 0."""
    finite = np.where(np.isfinite(resistances) & isinstance(members.code, Aisc), resistances, 0)
    return finite / members.euler_loads(sections.inertias)


def axial_fraction(moment_ratio: Number, euler_ratio: Number) -> Number:
    """Return the fraction n of its resistance that a strut keeps, when a moment takes m of its bending resistance.

    It is the lesser by n + (1 + 0.6 n) m = 1, of EN 1993-1-1, 6.3.3 and Annex B, and by n + 8 m / (9 (1 - r n)) = 1,
    of AISC 360, H1 and Appendix 8. The second governs only where the `euler_ratio` r is given.
    """
    by_eurocode, left = (1 - moment_ratio) / (1 + 0.6 * moment_ratio), 1 - 8 / 9 * moment_ratio
    by_aisc = 2 * left / (1 + euler_ratio + ((1 + euler_ratio) ** 2 - 4 * euler_ratio * left) ** 0.5)
    return np.maximum(np.minimum(by_eurocode, by_aisc), LEAST_FRACTION)  # type: ignore[no-any-return]
