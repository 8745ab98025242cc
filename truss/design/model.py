"""A finished design, in the user's units."""

import os
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from truss.building.steps import Change
from truss.design.claims import Proof, Verdict
from truss.design.pieces import Fabrication, Piece, fabricate
from truss.ground.action_lines import Placement
from truss.ground.loading import Pattern, case_names
from truss.ground.restraints import with_restraints
from truss.ground.structure import GroundStructure
from truss.layout.bounding import bounding_ground
from truss.layout.certificate import Certificate
from truss.layout.formulations import formulation_of, ground_for
from truss.layout.formulations.base import Formulation
from truss.layout.monitor import Progress
from truss.mechanics import statics
from truss.mechanics.analysis import Analysis
from truss.mechanics.limit_states.assessment import Assessment
from truss.mechanics.members import StressLimits
from truss.mechanics.model import StructuralModel, build_model
from truss.mechanics.overlaps import unstack
from truss.mechanics.sections import assign_sections
from truss.mechanics.stability import Stability
from truss.problem.cross_sections import CrossSection
from truss.problem.model import Problem, has_own_materials

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True)
class Member:
    """A bar between two of the design's nodes, with its force in each case; tension is positive.

    Its `envelope` is its least and greatest elastic force, and its `utilisation` the largest share of its resistance
    that those take. Where the problem says enough, it also has a diameter, an Euler load and a catalogue's `section`.
    """

    nodes: tuple[int, int]
    length: float
    area: float
    forces: tuple[float, ...]
    diameter: float | None = None
    euler_load: float | None = None
    utilisation: float | None = None
    envelope: tuple[float, float] | None = None
    section: str | None = None


@dataclass(frozen=True)
class Reaction:
    """The force of the support on the truss at a node, in each case."""

    node: int
    forces: tuple[tuple[float, ...], ...]


TEXTBOOK = "textbook"  # the start of that alternative's name
Status = Literal["optimal", "stopped", "local", "adapted", "bounded", "passes", "fails"]


@dataclass(frozen=True, eq=False)
class Design:
    """A truss, with the proof of how near optimal it is. The fields are those of design.json.

    Once joints have left the grid nothing is proved, so `lower_bound` and `gap` are None. A design that
    "passes" or "fails" was judged by elastic analysis, and its `forces` are the elastic ones.
    """

    problem: Problem = field(repr=False)
    status: Status
    solver: str
    iterations: int
    seconds: float
    tol: float
    value: float
    lower_bound: float | None
    gap: float | None
    grid_lower_bound: float = field(repr=False)
    volume: float
    candidates: int
    nodes: np.ndarray = field(repr=False)
    members: tuple[Member, ...] = field(repr=False)
    reactions: tuple[Reaction, ...] = field(repr=False)
    certificate: Certificate = field(repr=False)
    history: tuple[Progress, ...] = field(repr=False)
    changes: tuple[Change, ...] = field(repr=False)
    steps: Mapping[str, Any] = field(default_factory=dict, repr=False)
    format: int = field(default=2, repr=False)  # whose rules placed its nodes and loads
    command: str = field(default="design", repr=False)
    patterns: tuple[Pattern, ...] = field(default=(), repr=False)  # the certificate's cases, if not those as written
    alternatives: Mapping[str, "Design"] = field(default_factory=dict, repr=False)  # others that pass, by their names
    # The least volume found for so many members.
    tradeoff: tuple[tuple[int, float], ...] = field(default=(), repr=False)
    cut_short: bool = field(default=False, repr=False)  # it passes, but its search was stopped early
    cost: float | None = field(default=None, repr=False)  # at the problem's prices; `value` stays the volume
    restraints: tuple[int, ...] = field(default=(), repr=False)  # the nodes that are held out of the plane
    frequencies: tuple[float, ...] = field(default=(), repr=False)  # the lowest natural ones, in hertz
    placements: tuple[Placement, ...] = field(default=(), repr=False)  # where transmissible loads act

    @property
    def objective(self) -> str:
        """The problem's objective: "compliance", "volume" or "cost"."""
        return self.problem.goal.objective

    @property
    def cases(self) -> tuple[str, ...]:
        """The strength combinations, or without any the load cases; then the patterns that govern a proven layout."""
        return case_names(self.problem, self._case_patterns)

    @property
    def mass(self) -> float | None:
        """The members' mass; None unless each has a density."""
        return total_of(self, "densities")

    @property
    def areas(self) -> np.ndarray:
        """The members' areas, in the order of `members`."""
        return member_arrays(self).areas

    @property
    def forces(self) -> np.ndarray:
        """The members' forces, with tension positive. With several `cases`, each member has a row of them."""
        forces = member_arrays(self).forces
        return forces[:, 0] if forces.shape[1] == 1 else forces

    @property
    def compliance(self) -> float:
        """Half the work that the loads do, under any objective; with E = 1 if the problem gives no modulus.

        Of several cases it is the largest, or their sum if the problem combines them so.
        """
        if self._verdict is None and not formulation_in(self).limits_stress:
            return self.value
        lengths, moduli = np.array([member.length for member in self.members]), model_of(self).members.moduli
        moduli = np.where(np.isfinite(moduli), moduli, 1.0)
        energies = (lengths / (2 * moduli * self.areas)) @ analysis_of(self).case_forces ** 2
        return float(energies.sum() if self.problem.goal.combine == "sum" else energies.max())

    def summary(self, verbose: bool = False) -> str:
        """Return the summary that the command prints. `verbose` adds which solver ran, and for how many steps."""
        from truss.output.answer import summary_rows, summary_text

        return summary_text(self, summary_rows(self, verbose))

    @property
    def pieces(self) -> tuple[Piece, ...]:
        """The lengths of stock that make up the members."""
        return self._fabrication.pieces

    @cached_property
    def displacements(self) -> np.ndarray:
        """Elastic displacements as cases x nodes x dimension; zero at nodes that no member reaches."""
        return analysis_of(self).case_displacements

    @cached_property
    def stability(self) -> Stability:
        """Mechanisms and, given a modulus and a section, buckling factors."""
        return analysis_of(self).stability

    def plot(
        self,
        ax: "Axes | None" = None,
        *,
        case: str | None = None,
        deflected: bool = False,
        width: str | None = None,
        labels: str | Sequence[str] = (),
        bare: bool = False,
        style: str | None = None,
        show_as: str | None = None,
        title: str | None = None,
        math: bool = False,
        hide: str | Sequence[str] = (),
        camera: str | Sequence[float] | None = None,
    ) -> "Axes":
        """Draw the truss on `ax`, or in a new pyplot figure, and return the first axes. The rest is as in `save`."""
        from truss.output.figures import Options, plot

        options = Options(width, labels, bare, style, show_as, title, math, hide=hide, camera=camera)
        return plot(self, ax, case, deflected, options)

    def save(
        self,
        path: str | os.PathLike[str],
        *,
        width: str | None = None,
        labels: str | Sequence[str] = (),
        bare: bool = False,
        style: str | None = None,
        show_as: str | None = None,
        title: str | None = None,
        math: bool = False,
        thickness: float | str | None = None,
        trim: bool = False,
        hide: str | Sequence[str] = (),
        camera: str | Sequence[float] | None = None,
    ) -> None:
        """Write a file of the kind that its ending names. The keywords are the flags of `truss export`.

        What the file could not hold, or does not promise, comes as a warning.
        """
        from truss.output.export import Options, export

        options = Options(width, labels, bare, style, show_as, title, math, thickness, trim, hide, camera)
        for caution in export(self, path, options):
            warnings.warn(caution, stacklevel=2)

    def _repr_png_(self) -> bytes:
        """A notebook shows a design as its picture."""
        from truss.output.figures import notebook_picture

        return notebook_picture(self)

    @cached_property
    def _verdict(self) -> Verdict | None:
        if self.status not in ("passes", "fails"):
            return None
        return Verdict(self.status == "passes", self.command != "analyse", self.command == "design")

    @cached_property
    def _proof(self) -> Proof | None:
        if self._verdict is None:
            return Proof(self._grid, self.certificate, self.grid_lower_bound)
        if self.lower_bound is None or self.certificate.nodes is None or not self.patterns:
            return None
        ground = bounding_ground(self._ground, member_arrays(self).bars, self.certificate.nodes)
        return Proof(ground.with_patterns(self.patterns), self.certificate, self.grid_lower_bound)

    @property
    def _case_patterns(self) -> tuple[Pattern, ...]:
        """The patterns for which the members list forces. Beside a verdict, `patterns` are those of the proof alone."""
        return () if self._verdict else self.patterns

    @cached_property
    def _grid(self) -> GroundStructure:
        ground = ground_for(self.problem, self.format)
        return ground.with_patterns(self._case_patterns or ground.patterns)

    @cached_property
    def _ground(self) -> GroundStructure:
        ground = self._grid.with_joints(self._grid.space.local(self.nodes[len(self._grid.points) :]))
        return with_restraints(ground.with_placements(self.placements), self.restraints)

    @cached_property
    def _fabrication(self) -> Fabrication:
        return fabricate(self._assessment)

    @cached_property
    def _assessment(self) -> Assessment:
        layout, names = member_arrays(self), [member.section for member in self.members]
        sections = assign_sections(self.problem, layout.bars, layout.areas.tolist(), names)
        # A verdict rests only on the limits that are given, where an optimum may have assumed some.
        limits = None if self._verdict else formulation_of(self._ground).stress_limits
        return assess(self._ground, layout.bars, sections, limits)


def assess(
    ground: GroundStructure, bars: np.ndarray, sections: Sequence[CrossSection], limits: StressLimits | None = None
) -> Assessment:
    return Assessment(build_model(ground, bars, limits=limits).with_sections(sections))


def verdict_of(design: Design) -> Verdict | None:
    return design._verdict


def proof_of(design: Design) -> Proof | None:
    return design._proof


def assessment_of(design: Design) -> Assessment:
    return design._assessment


def analysis_of(design: Design) -> Analysis:
    return design._assessment.analysis


def model_of(design: Design) -> StructuralModel:
    return design._assessment.model


def fabrication_of(design: Design) -> Fabrication:
    return design._fabrication


def grid_of(design: Design) -> GroundStructure:
    """Return the problem's ground structure."""
    return design._grid


def ground_of(design: Design) -> GroundStructure:
    """Return the ground structure with the design's moved joints, and its loads where they act."""
    return design._ground


def formulation_in(design: Design) -> Formulation:
    return formulation_of(ground_of(design))


def has_modulus(design: Design) -> bool:
    """Tell whether displacements have a size: a modulus is given, or the objective assumes one."""
    return model_of(design).has_modulus or formulation_in(design).modulus is not None


def member_names(design: Design) -> list[str | int]:
    return model_of(design).member_names


def total_of(design: Design, per_volume: Literal["densities", "weights"]) -> float | None:
    """Return the members' mass or weight; None unless each one's material gives it."""
    material = design.problem.material
    if not has_own_materials(design.problem):
        rate = material.density if per_volume == "densities" else material.weight
        return rate * design.volume if rate else None
    rates = getattr(model_of(design).members, per_volume)
    return float(rates @ [member.area * member.length for member in design.members]) if rates.all() else None


def member_arrays(design: Design) -> statics.Layout:
    """Return the members as arrays, in the user's units."""
    members = design.members
    return statics.Layout(
        np.array([member.nodes for member in members], dtype=np.int64).reshape(-1, 2),
        np.array([member.area for member in members]),
        np.array([member.forces for member in members]).reshape(-1, len(design.cases)),
    )


def visible_layout(design: Design) -> statics.Layout:
    """Return the members with their elastic forces, merging any that a joint cost has stacked."""
    layout = replace(member_arrays(design), forces=analysis_of(design).case_forces)
    return unstack(ground_of(design).points, layout) if design.problem.goal.joint_cost else layout


def local_layout(design: Design) -> statics.Layout:
    ground, layout = ground_of(design), member_arrays(design)
    return statics.Layout(layout.bars, layout.areas / ground.area_unit, layout.forces / ground.force)


def status_note(design: Design) -> str:
    moved = (
        "; the grid's lower bound does not apply to moved joints"
        if design.gap is None and not verdict_of(design)
        else ""
    )
    early = "stopped before it was done" if design.changes else f"stopped before the tolerance of {design.tol:g}"
    return {
        "optimal": "optimal",
        "stopped": early,
        "local": "a local optimum, not proven to be the best",
        "adapted": "adapted from the optimum on request",
        "bounded": "safe under every pattern and direction, and proven to within this gap",
        "passes": "it passes an elastic analysis",
        "fails": "it fails an elastic analysis",
    }[design.status] + moved
