"""Frequency: the lowest natural frequencies are no less than those that the problem asks for."""

import math
from collections.abc import Iterator
from functools import cached_property, partial

import numpy as np

from truss.mechanics.elastic import ElasticTruss
from truss.mechanics.limit_states.base import Constraint, Margins, SystemLimitState
from truss.mechanics.model import StructuralModel
from truss.mechanics.sections import SectionProperties
from truss.mechanics.vibration import Modes, Vibration, has_mass, member_densities, stranded_masses
from truss.problem.errors import counted
from truss.problem.model import Problem, is_dynamic

REPORTED = 4  # modes, unless the limit lists more
WATCHED = 3  # modes beyond those listed that sizing holds to the last limit, since an optimum brings several to it
MOST_UNASKED = 10_000  # degrees of freedom, past which only a [[mass]] or a limit gets the frequencies found


def frequency_limits(problem: Problem) -> np.ndarray:
    """Return the least first, second and further frequencies in hertz; none if there is no limit."""
    return np.atleast_1d(np.array(problem.goal.frequency or (), float))


def frequency_refusals(model: StructuralModel, has_members: bool = True) -> Iterator[str]:
    """Yield each reason why the frequencies that a problem asks about cannot be found.

    Before a search, the model's bars only stand in for its members.
    """
    for node in stranded_masses(model)[:1] if has_members else ():
        yield f"no member reaches the mass at {model.joint_text(int(node))}. Move it to a joint, or add members"
    if is_dynamic(model.problem) and not model.has_modulus:
        yield '[material]: natural frequencies need the "modulus"'
    if model.problem.goal.frequency and not has_mass(model):
        yield '[design] frequency: nothing has a mass. Give the material a "density", or add a [[mass]]'


def mode_name(number: int) -> str:
    """Name a frequency by its number, from 0."""
    names = "first", "second", "third", "fourth", "fifth", "sixth"
    return f"{names[number]} frequency" if number < len(names) else f"frequency {number + 1}"


class Frequency(SystemLimitState):
    name, names_remedy = "frequency", True

    @staticmethod
    def is_required(model: StructuralModel) -> bool:
        return bool(model.problem.goal.frequency) and not any(frequency_refusals(model))

    @staticmethod
    def may_fail(model: StructuralModel, sections: SectionProperties) -> bool:
        return False

    @property
    def limits(self) -> np.ndarray:
        return frequency_limits(self.model.problem)

    @cached_property
    def vibration(self) -> Vibration:
        return Vibration(self.analysis.truss)

    @property
    def _can_vibrate(self) -> bool:
        return self.model.has_modulus and has_mass(self.model) and not any(self.refusals())

    @property
    def _is_too_large(self) -> bool:
        return self.analysis.truss.assembly.size > MOST_UNASKED and not is_dynamic(self.model.problem)

    @property
    def is_mechanism(self) -> bool:
        return self.analysis.truss.kinematics.mechanism_count > 0

    @cached_property
    def modes(self) -> Modes:
        """The lowest few modes; none without a mass, or for a mechanism."""
        if not self._can_vibrate or self._is_too_large or self.is_mechanism:
            return Modes(np.empty(0), np.empty((self.analysis.truss.assembly.size, 0)))
        return self.vibration.lowest_modes(max(REPORTED, len(self.limits)))

    @cached_property
    def ratios(self) -> np.ndarray:
        """Each limit over its frequency. A truss with few moving masses may have fewer modes than there are limits."""
        count = min(len(self.limits), len(self.modes.frequencies))
        return self.limits[:count] / self.modes.frequencies[:count]

    @property
    def utilisation(self) -> float | None:
        if not (len(self.limits) and self._can_vibrate):
            return None
        return math.inf if self.is_mechanism else float(self.ratios.max(initial=0.0))

    def refusals(self) -> Iterator[str]:
        return frequency_refusals(self.model)

    def limit_text(self, number: int) -> str:
        found, limit = self.modes.frequencies[number], self.limits[number]
        return f"the {mode_name(number)} is {found:.4g} Hz, and must be at least {limit:g} Hz"

    def obstacle(self) -> str:
        if self.is_mechanism:
            return "it is a mechanism, so its first frequency is zero"
        number = int(self.ratios.argmax())
        sizes = np.linalg.norm(self.vibration.displacements(self.modes.shapes[:, number]), axis=1)
        return (
            f"{self.limit_text(number)}; it moves most at {self.model.joint_text(int(sizes.round(9).argmax()))}. "
            "Thicker members add mass too, so give it more depth, or less mass"
        )

    def unchecked(self) -> Iterator[str]:
        model = self.model
        if self._can_vibrate and self._is_too_large:
            yield "natural frequencies, which a truss this large gets only with a [[mass]] or a limit"
        if not (is_dynamic(model.problem) and self._can_vibrate):
            return
        yield "the vibration of members between their joints"
        if count := int((member_densities(model) == 0).sum()):
            yield f"the mass of {counted(count, 'member')}, for want of a density"
        if model.members.tension_only.any():
            yield "the pretension of tension-only members, which vibrate with at most half their stiffness"

    def formulas(self) -> Iterator[str]:
        if len(self.limits):
            yield (
                "The natural frequencies f solve K φ = (2π f)² M φ, where M holds the given masses and each member's "
                "consistent mass in every direction. The utilisation is the limit over the frequency."
            )

    @staticmethod
    def constraints(truss: ElasticTruss, least_forces: np.ndarray, margins: Margins) -> list[Constraint]:
        """Each is the square of a limit over its frequency, which falls as the areas grow, as a stress does."""
        limits = np.pad(frequency_limits(truss.model.problem), (0, WATCHED), "edge")
        vibration, nothing = Vibration(truss), np.zeros(len(truss.stiffness))
        frequencies, shapes = vibration.lowest_modes(len(limits))

        def sensitivities(shape: np.ndarray, utilisation: float) -> tuple[np.ndarray, np.ndarray]:
            return -utilisation * vibration.sensitivities(shape), nothing

        utilisations = ((limits[: len(frequencies)] / frequencies) ** 2).tolist()
        found = [
            Constraint(used, 0, partial(sensitivities, shape, used)) for used, shape in zip(utilisations, shapes.T)
        ]
        return found + [Constraint(0.0, 0, lambda: (nothing, nothing))] * (len(limits) - len(found))
