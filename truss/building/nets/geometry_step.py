"""Moving the joints of a truss, with its bars fixed: a convex step, then Newton's method back to equilibrium."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from solvers.cholesky import NormalEquations
from solvers.highs_and_clarabel import run_clarabel
from truss.building.nets.clearance import REACH, SHORTEST, Clearances, DomainBoundary, slide_basis, slide_projectors
from truss.building.placed_truss import PlacedTruss, on_joints
from truss.ground.bars import equilibrium_matrix, geometric_stiffness, in_basis, laplacian, lengths_of, weight_matrix
from truss.ground.structure import GroundStructure
from truss.ground.symmetry import Symmetry, identity
from truss.layout.finish import join_collinear
from truss.layout.formulations import formulation_of
from truss.layout.unknowns import Unknowns
from truss.mechanics import statics
from truss.mechanics.statics import Layout, by_column

VANISHED = 1e-5  # of the largest area
THIN_SPRING, GROUND_SPRING = 1e-3, 1e-4  # of the mean area: they hold joints with only thin bars, and the whole truss
NEWTON_STEPS = 25
JOINT_GIVE = 1e-3  # against the thickest bar's force, so that joints give way only where forces cannot


def _position_jacobian(placed: PlacedTruss, slide: sparse.csc_array) -> sparse.csc_array:
    """Differentiate the loads that the bars balance by the sliding of the joints, one case after another."""
    ground, bars, areas, forces = placed.ground, placed.layout.bars, placed.layout.areas, placed.layout.forces
    points, blocks = ground.points, []
    for case, factor in zip(forces.T, ground.weight_factors):
        block = geometric_stiffness(points, bars, case)
        if ground.pricing.weight:
            per_length = factor * ground.pricing.weight * areas / lengths_of(points, bars)
            block = (
                block + (weight_matrix(points, bars, ground.space.up) * per_length) @ equilibrium_matrix(points, bars).T
            )
        blocks.append(in_basis(ground.basis, sparse.csc_array(block @ slide)))
    return sparse.vstack(blocks, format="csc")


def _force_jacobian(ground: GroundStructure, layout: Layout) -> sparse.csc_array:
    """Differentiate those loads by the forces. The force that governs a bar's area sets its weight in every case."""
    forces, cases = layout.forces, len(ground.loads)
    jacobian = sparse.kron(
        sparse.eye_array(cases), in_basis(ground.basis, equilibrium_matrix(ground.points, layout.bars))
    )
    if ground.pricing.weight:
        rates = np.where(forces > 0, 1.0, -1 / ground.pricing.compression)
        rates *= np.arange(cases) == (rates * forces).argmax(axis=1, keepdims=True)
        G = ground.pricing.weight * in_basis(ground.basis, weight_matrix(ground.points, layout.bars, ground.space.up))
        jacobian = jacobian + sparse.kron(ground.weight_factors[:, None], sparse.hstack([G * rate for rate in rates.T]))
    return sparse.csc_array(jacobian)


def move_joints(
    placed: PlacedTruss, boundary: DomainBoundary, group: list[Symmetry], damping: float
) -> PlacedTruss | None:
    """Solve for forces and joint positions together, with the geometry linearised and `damping` against moving."""
    ground, bars, points = placed.ground, placed.layout.bars, placed.ground.points
    formulation = formulation_of(ground)
    slide, lengths = slide_basis(ground, slide_projectors(ground, boundary)), lengths_of(points, bars)
    areas = formulation.length_sensitivities(placed.layout)
    if slide.shape[1] == 0:
        return None
    unknowns = Unknowns(ground, [identity(ground)])
    form = formulation.cone_form(unknowns, bars)
    clearances = Clearances(ground, boundary, bars, reach=REACH)
    gaps, gap_jacobian = clearances.gaps(points), clearances.jacobian(points)

    equalities, extra = unknowns.loads.size, _position_jacobian(placed, slide)
    extra.resize((form.A.shape[0], slide.shape[1]))
    rows = sparse.hstack([form.A, extra], format="csr")
    limits = sparse.hstack([sparse.csr_array((len(gaps), len(form.c))), -gap_jacobian @ slide])
    A = sparse.vstack([rows[:equalities], limits, rows[equalities:]], format="csc")
    b = np.concatenate([form.b[:equalities], np.maximum(gaps, 0), form.b[equalities:]])
    c = np.concatenate([form.c, slide.T @ (equilibrium_matrix(points, bars) @ areas)])
    along_bars = laplacian(points, bars, (areas + THIN_SPRING * areas.mean()) / lengths)
    springs = along_bars + GROUND_SPRING * areas.mean() * sparse.eye_array(points.size)
    curvature = sparse.block_diag([sparse.csc_array((len(form.c),) * 2), damping * slide.T @ springs @ slide])
    answer = run_clarabel(c, A, b, equalities, form.cones, quadratic=curvature)
    if answer.status != "solved":
        return None
    shifts = (slide @ answer.x[len(form.c) :]).reshape(points.shape)
    shifts = np.mean([shifts[symmetry.nodes] @ symmetry.matrix for symmetry in group], axis=0)
    layout = form.layout(answer.x)
    layout = layout.only(layout.areas > VANISHED * layout.areas.max())
    return restore_equilibrium(PlacedTruss(replace(ground, points=points + shifts), layout), slide, clearances)


def restore_equilibrium(placed: PlacedTruss, slide: sparse.csc_array, clearances: Clearances) -> PlacedTruss | None:
    """Find the nearest truss that is in balance and in the domain, or None.

    Forces alone cannot balance a mechanism, so the joints give way too.
    """
    ground, layout, cases = placed.ground, placed.layout, len(placed.ground.loads)
    bars, basis, sizes = layout.bars, ground.basis, layout.areas / layout.areas.max()
    touching = clearances.gaps(ground.points) < 1e-7
    for _ in range(NEWTON_STEPS):
        if lengths_of(ground.points, bars).min() < SHORTEST:
            return None
        gaps, gap_jacobian = clearances.gaps(ground.points), clearances.jacobian(ground.points)
        touching |= gaps < 0
        errors = np.concatenate([(basis.T @ by_column(statics.left_over(ground, layout))).T.ravel(), -gaps[touching]])
        if not 1e-12 < abs(errors).max() < 10:
            break
        blocks = [
            [_force_jacobian(ground, layout), _position_jacobian(PlacedTruss(ground, layout), slide)],
            [None, gap_jacobian[touching] @ slide],
        ]
        equations = NormalEquations(jacobian := sparse.block_array(blocks, format="csc"))
        equations.factorise(
            weights := np.concatenate([np.tile(sizes, cases), np.full(slide.shape[1], JOINT_GIVE)]), 1e-11
        )
        change = weights * (jacobian.T @ equations.solve(errors))
        layout = replace(layout, forces=layout.forces + change[: layout.forces.size].reshape(cases, -1).T)
        ground = replace(
            ground, points=ground.points + (slide @ change[layout.forces.size :]).reshape(ground.points.shape)
        )
        layout = formulation_of(ground).resize(layout)
    else:
        return None
    if not (abs(errors).max() <= 1e-12 and lengths_of(ground.points, bars).max() <= ground.longest):
        return None
    return _clean_up(PlacedTruss(ground, layout)) if ground.space.holds_bars(ground.points[bars]).all() else None


def _clean_up(placed: PlacedTruss) -> PlacedTruss | None:
    """Drop empty bars, join collinear ones, and size the rest again; None if that loses a load or the balance."""
    ground = placed.ground
    layout = join_collinear(ground, placed.layout.only(placed.layout.areas > 0))
    # A loaded joint that has lost its bars would vanish with its load.
    if ground.free_part(ground.loads)[:, np.setdiff1d(np.arange(len(ground.points)), layout.bars)].any():
        return None
    placed = on_joints(ground, ground.points, ground.loads, layout)
    formulation = formulation_of(placed.ground)
    balanced = formulation.rebalance(formulation.optimise_areas(placed.layout))
    return None if balanced is None else PlacedTruss(placed.ground, balanced)
