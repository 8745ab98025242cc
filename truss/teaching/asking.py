"""What an exercise file may ask about its problem, and how each answer is found."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from truss.design.given import given_truss, require_rigid
from truss.design.model import assess
from truss.design.optimizing import optimize
from truss.layout.formulations import formulation_for
from truss.mechanics.analysis import Analysis
from truss.mechanics.limit_states.assessment import Assessment
from truss.mechanics.sections import section_of_area
from truss.problem import ids, values
from truss.problem.errors import ProblemError, quoted
from truss.problem.groups import bar_positions
from truss.problem.model import Problem
from truss.problem.result_units import Quantity


class Ask(NamedTuple):
    """What it is measured in, the keys that say where, and how a solution describes it."""

    quantity: Quantity
    needs: tuple[str, ...]
    words: str


ASKS = {
    "force": Ask("force", ("member",), "the force in {member}"),
    "least_force": Ask("force", ("member",), "the least force in {member}, over all cases"),
    "greatest_force": Ask("force", ("member",), "the greatest force in {member}, over all cases"),
    "stress": Ask("stress", ("member",), "the stress in {member}"),
    "length": Ask("length", ("member",), "the length of {member}"),
    "area": Ask("area", ("member",), "the area of {member}"),
    "euler_load": Ask("force", ("member",), "the Euler load of {member}"),
    "resistance": Ask("force", ("member",), "the resistance of {member} to its governing force"),
    "utilisation": Ask("number", ("member",), "the utilisation of {member}"),
    "reaction": Ask("force", ("node", "axis"), "the reaction at {node} along {axis}"),
    "movement": Ask("movement", ("node", "axis"), "the movement of {node} along {axis}"),
    "volume": Ask("volume", (), "the volume of the truss"),
    "buckling_factor": Ask("number", (), "the factor on the loads at which the whole truss sways"),
    "optimum": Ask("number", (), "the value that truss design finds"),
}

NEED_SIZES = "stress", "area", "euler_load", "resistance", "utilisation", "movement", "volume", "buckling_factor"


class Answers:
    """In the problem's units. Bars without sizes are all alike, which does for their forces."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem

    @cached_property
    def assessment(self) -> Assessment:
        given = given_truss(self.problem, "analyse")
        require_rigid(given)
        sections = given.sections or [section_of_area(self.problem.section, 1.0)] * len(given.bars)
        return assess(given.ground, given.bars, sections)

    @property
    def analysis(self) -> Analysis:
        return self.assessment.analysis

    def quantity(self, ask: str) -> Quantity:
        return formulation_for(self.problem).kind if ask == "optimum" else ASKS[ask].quantity

    def value(self, ask: str, where: Mapping[str, Any]) -> float:
        if ask == "optimum":
            return optimize(self.problem, "interior", 1e-6).value
        if ask == "movement" and not self.analysis.model.has_modulus:
            raise ProblemError('a movement needs a "modulus" under [problem.material].')
        if ask in NEED_SIZES and not (self.problem.domain.areas or self.problem.domain.sections):
            raise ProblemError(f'to ask for the {ask}, give "areas" or "sections" under [problem.domain].')
        if "member" in ASKS[ask].needs:
            found = self._of_member(ask, bar_positions([where["member"]], self.problem.domain)[0], where)
        elif "node" in ASKS[ask].needs:
            found = self._of_node(ask, where)
        else:
            analysis = self.analysis
            found = (
                analysis.model.section_properties.areas @ self._lengths if ask == "volume" else analysis.buckling_factor
            )
        if not np.isfinite(found):
            raise ProblemError(f"the problem does not say enough to find {ASKS[ask].words.format(**where)}.")
        return float(found)

    @property
    def _lengths(self) -> np.ndarray:
        return self.analysis.model.lengths * self.analysis.model.scales.length

    def _case(self, where: Mapping[str, Any]) -> int:
        names = [combination.name.lower() for combination in self.analysis.combinations]
        if "case" not in where and len(names) > 1:
            raise ProblemError(f'the problem has several cases, so give a "case", such as {quoted(names[0])}.')
        index = names.index(values.choice(where.get("case", names[0]), names, "case"))
        if self.analysis.model.loading.varies(self.analysis.combinations[index]):
            raise ProblemError("the loads of that case vary, so ask for least_force or greatest_force.")
        return index

    def _of_member(self, ask: str, member: int, where: Mapping[str, Any]) -> float:
        analysis = self.analysis
        if ask in ("force", "stress"):
            return analysis.forces.low[member, self._case(where)] / (
                analysis.model.section_properties.areas[member] if ask == "stress" else 1
            )
        if ask in ("resistance", "utilisation"):
            if (utilisations := self.assessment.member_utilisations) is None:
                return np.inf
            return self.assessment.governing(member)[2] if ask == "resistance" else utilisations[member]
        columns = {
            "least_force": analysis.envelope.low,
            "greatest_force": analysis.envelope.high,
            "length": self._lengths,
        }
        return (columns | {"area": analysis.model.section_properties.areas, "euler_load": analysis.euler_loads})[ask][
            member
        ]

    def _of_node(self, ask: str, where: Mapping[str, Any]) -> float:
        domain, analysis = self.problem.domain, self.analysis
        known = ids.positions(domain.node_ids or list(map(str, range(len(domain.nodes or ())))))
        if (node := known.get(ids.id_key(where["node"]))) is None:
            raise ProblemError(f"there is no node {quoted(where['node'])}.")
        axis = "xyz".index(values.choice(where["axis"], "xyz"[: domain.dimension], "axis"))
        found = (
            analysis.displacements.low[node]
            if ask == "movement"
            else analysis.total_reactions([np.array([node])]).low[0]
        )
        return found[axis, self._case(where)]
