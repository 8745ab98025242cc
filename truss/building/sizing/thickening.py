"""Sizing that only adds material, for `--buckling` and `--brace`. Unlike the rest, it takes a mechanism."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from truss.ground.structure import GroundStructure
from truss.layout.formulations import formulation_of
from truss.layout.solution import Stop
from truss.mechanics import statics
from truss.mechanics.elastic import ElasticTruss, elastic_truss
from truss.mechanics.envelopes import envelopes, force_envelope
from truss.mechanics.limit_states.assessment import axial_resistances
from truss.mechanics.limit_states.overall_buckling import buckling_utilisation
from truss.mechanics.model import build_model
from truss.mechanics.sections import properties_of_areas
from truss.mechanics.stability import BucklingMode, LinearBuckling
from truss.mechanics.statics import Layout

MOST_PASSES, MOST_STIFFENINGS = 200, 100


def strengthen(ground: GroundStructure, layout: Layout) -> Layout | None:
    """Thicken the bars until each is elastically within its resistance; None if their own weight outruns them.

    Thicker bars weigh more and draw more force, so this repeats.
    """
    model = build_model(ground, layout.bars, limits=formulation_of(ground).stress_limits)
    areas = layout.areas * ground.area_unit
    for number in range(MOST_PASSES):
        truss = ElasticTruss(model.with_areas(areas / ground.area_unit))
        low, high = (ground.force * each for each in force_envelope(truss))
        needed = areas
        for _ in range(40):  # a resistance grows no faster than the square of the area, so this comes up from below
            resistances = axial_resistances(model.members, properties_of_areas(ground.problem.section, needed))
            needed = needed * np.sqrt(np.maximum(resistances.utilisations(low, high), 1))
        if (needed <= areas * (1 + 1e-9)).all():
            safe = Layout(layout.bars, truss.model.areas, truss.forces(truss.model.case_loads))
            return safe if statics.imbalance(ground, safe).max() <= statics.BALANCED / 2 else None
        if needed.max() > 1e9 * layout.areas.max() * ground.area_unit:
            break
        # The slight excess grows with the passes, to end a slow creep of force from bar to bar.
        areas = np.where(needed > areas * (1 + 1e-9), needed * (1 + 1e-6 * 1.1**number), areas)
    return None


def stiffen(ground: GroundStructure, layout: Layout, settle: Callable[[Layout], Layout | None], stop: Stop) -> Layout:
    """Thicken the bars that the buckling mode strains most, until the truss does not sway. If it still does, none.

    `settle` brings each trial back within the problem's other rules.
    """
    trial: Layout | None = layout
    for _ in range(MOST_STIFFENINGS):
        if trial is None:
            break
        truss = elastic_truss(ground, trial)
        factor, shape, _ = lowest_mode(truss)
        if (utilisation := buckling_utilisation(factor)) <= 1:
            return trial
        if factor == 0 or stop():
            break
        strains = truss.assembly.equilibrium.T @ shape / truss.model.lengths
        growth = min(1.02 * utilisation - 1, 1.0) * (strains / abs(strains).max()) ** 2
        trial = settle(replace(trial, areas=trial.areas * (1 + growth)))
    return layout


def lowest_mode(truss: ElasticTruss) -> BucklingMode:
    least_forces = envelopes(truss.model, truss.model.loading.strength, truss.forces).low
    return min(LinearBuckling(truss).solve(least_forces), key=lambda mode: mode.factor)
