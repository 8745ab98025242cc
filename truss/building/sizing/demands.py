"""Every limit on a rigid truss as one row, a demand over a capacity, and the exact slopes of the demands by
the areas.
"""

from functools import cached_property

import numpy as np

from truss.ground.bars import equilibrium_matrix, lengths_of, weight_matrix
from truss.ground.loading import ACROSS, ALONG, OPTIONAL, STEADY, weight_factor
from truss.ground.structure import GroundStructure
from truss.mechanics.elastic import ElasticTruss, displacement_unit
from truss.mechanics.envelopes import envelopes
from truss.mechanics.mechanisms import Joints
from truss.mechanics.sections import MemberRules, StressLimits
from truss.mechanics.stability import LinearBuckling
from truss.mechanics.statics import Layout, own_weight
from truss.problem.model import combinations_of


class Rows:
    """A row is one response, in one direction and one combination. The responses are the forces, then the movements.

    With `sway`, a last row for each strength combination holds the inverse of its buckling factor.
    """

    def __init__(self, ground: GroundStructure, bars: np.ndarray, limits: StressLimits) -> None:
        self.ground, self.bars, self.joints, self.sway = ground, bars, Joints(ground, bars), False
        self.lengths = lengths_of(ground.points, bars) * ground.space.scale
        self.rules = MemberRules.of(ground.problem, bars, self.lengths, limits)
        self.equilibrium, self.combinations = equilibrium_matrix(ground.points, bars), combinations_of(ground.problem)
        self.moving = np.flatnonzero(abs(self.joints.basis).sum(axis=1))
        self.strength = [k for k, each in enumerate(self.combinations) if each in ground.loading.strength]
        count, dimension, tables = len(bars), ground.points.shape[1], []
        for index, combination in enumerate(self.combinations):
            if index in self.strength:
                tables.append(np.column_stack([np.arange(count), np.full(count, index), np.full(count, ground.force)]))
            if combination.deflection is not None:
                allowed = np.broadcast_to(combination.deflection, dimension)[self.moving % dimension]
                responses = count + np.arange(len(self.moving))
                tables.append(
                    np.column_stack([responses, np.full(len(allowed), index), displacement_unit(ground) / allowed])
                )
        table = np.vstack(tables)
        self.response, self.combination = (np.tile(table[:, k].astype(int), 2) for k in (0, 1))
        self.factor = np.concatenate([table[:, 2], -table[:, 2]])  # to the user's force, or to a share of the limit

    @property
    def members(self) -> np.ndarray:
        """The member whose resistance each row is held against, or -1."""
        own = np.where(self.response < len(self.bars), self.response, -1)
        return np.pad(own, (0, self.sway * len(self.strength)), constant_values=-1)

    def capacities(self, areas: np.ndarray, inertias: np.ndarray) -> np.ndarray:
        """The last axis runs over the members coming in, and over the rows going out."""
        tension, compression, _ = self.rules.resistances(areas, inertias)
        members = self.members
        pulled = np.pad(self.factor > 0, (0, len(members) - len(self.factor)))
        return np.where(members < 0, 1.0, np.where(pulled, tension[..., members], compression[..., members]))


class Demands:
    """On a truss with these areas, in the user's units."""

    def __init__(self, rows: Rows, areas: np.ndarray) -> None:
        self.rows, self.areas, ground = rows, areas, rows.ground
        self.truss = ElasticTruss(ground, Layout(rows.bars, areas / ground.area_unit, np.empty(0)), rows.joints)
        self.range = envelopes(self.truss, rows.combinations, self._respond)
        low, high = (each[rows.response, rows.combination] for each in self.range)
        self.values = rows.factor * np.where(rows.factor > 0, high, low)
        if rows.sway:
            self.values = np.append(self.values, [1 / max(factor, 1e-9) for factor, _ in self.buckling])

    def _respond(self, loads: np.ndarray) -> np.ndarray:
        moves = self.truss.movements(loads)
        return np.vstack([self.truss.stiffness[:, None] * (self.rows.equilibrium.T @ moves), moves[self.rows.moving]])

    @cached_property
    def buckling(self) -> list[tuple[float, np.ndarray]]:
        return list(LinearBuckling(self.truss).buckling(self.range.low[: len(self.areas), self.rows.strength]))

    def slopes(self, chosen: np.ndarray) -> np.ndarray:
        """chosen rows x members."""
        linear = chosen < len(self.rows.response)
        slopes = np.empty((len(chosen), len(self.areas)))
        slopes[linear] = self._linear_slopes(chosen[linear]) if linear.any() else 0
        # A thicker bar stiffens the mode; how it shifts the forces is left out.
        for position in np.flatnonzero(~linear):
            _, mode = self.buckling[chosen[position] - len(self.rows.response)]
            energies = self.truss.stiffness * (self.rows.joints.matrix.T @ mode) ** 2
            slopes[position] = -self.values[chosen[position]] * energies / (energies.sum() or 1) / self.areas
        return slopes

    def _linear_slopes(self, chosen: np.ndarray) -> np.ndarray:
        """By the adjoint method, each row in the state of the loads that is worst for it."""
        rows, truss, ground, count = self.rows, self.truss, self.rows.ground, len(self.areas)
        responses, which = np.unique(rows.response[chosen], return_inverse=True)
        forces, movements = responses[responses < count], rows.moving[responses[responses >= count] - count]
        probes = np.zeros((ground.points.size, len(responses)))
        probes[:, : len(forces)] = (rows.equilibrium[:, forces] * truss.stiffness[forces]).toarray()
        probes[movements, len(forces) + np.arange(len(movements))] = 1
        adjoint = truss.movements(probes)

        loading, columns = ground.loading, ground.loading.on(len(ground.points))
        factors = np.array([loading.factors(each) for each in rows.combinations])[rows.combination[chosen]]
        weights = np.array(list(map(weight_factor, rows.combinations)))[rows.combination[chosen], None]
        works = np.sign(rows.factor[chosen, None]) * factors * (columns.T @ adjoint).T[which]
        along, across = (works[:, loading.roles == role].sum(axis=1, keepdims=True) for role in (ALONG, ACROSS))
        swing = np.maximum(np.hypot(along, across), 1e-300)
        shares = [1.0, works > 0, along / swing, across / swing]
        amounts = factors * np.select([loading.roles == role for role in (STEADY, OPTIONAL, ALONG, ACROSS)], shares)

        loads = np.column_stack([columns.toarray(), own_weight(ground, truss.layout).ravel()])
        stresses = np.hstack([amounts, weights]) @ self._respond(loads)[:count].T / truss.layout.areas
        slopes = -(rows.equilibrium.T @ adjoint).T[which] * stresses
        if ground.pricing.weight:
            sags = weight_matrix(ground.points, rows.bars, ground.space.up).T @ adjoint
            slopes -= ground.pricing.weight * weights * sags.T[which]
        own = np.flatnonzero(rows.response[chosen] < count)
        slopes[own, rows.response[chosen][own]] += stresses[own, rows.response[chosen][own]]
        return slopes * rows.factor[chosen, None] / ground.area_unit
