"""The lightest areas, free to take any value above the least. The variables are their logarithms."""

from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.optimize import linprog, minimize

from truss.building.sizing.constraints import Constraints, Demands
from truss.layout.solution import Stop
from truss.mechanics.limit_states.frequency import frequency_limits
from truss.mechanics.limit_states.slenderness import longest_allowed
from truss.mechanics.sections import properties_of_areas

MOST_FOR_SLSQP = 120  # its work grows as the cube of the variables
MOST_FOR_SENSITIVITIES = 3000  # the sensitivities are a dense table
WATCHED = 0.4  # the utilisation from which a constraint is handed to the optimiser
THINNEST = 1e-6  # of the largest area, without a min_area: every bar stays, if only as a hairline
STARTS, START_WORK = 14, 300  # the ten-bar truss has a second local optimum; larger ones get fewer starts
RANGE = np.log(1e6)  # of an area, above the first design's largest
LEAST_GAIN = 0.01  # of a uniform growth; with less, the members' own weight or mass is what they carry
SCATTER = 2.0  # of the logarithms in a random start
MET = 1 + 1e-9


class _Trial:
    """One set of areas, with the utilisation of each constraint."""

    def __init__(self, sizer: "ContinuousSizer", logs: np.ndarray) -> None:
        self.sizer, self.logs, self.areas = sizer, logs.copy(), np.exp(logs)[sizer.groups]
        self.value = sizer.constraints.objective.value(self.areas)
        self.demands, self.capacities = Demands(sizer.constraints, self.areas), sizer.capacities(self.areas)
        self.utilisations = self.demands.values / self.capacities

    @cached_property
    def strengthening(self) -> np.ndarray:
        """How the logarithm of each constraint's capacity grows with that of its member's area."""
        finite = np.isfinite(self.capacities)
        ratios = np.divide(
            self.sizer.capacities(self.areas * np.exp(1e-7)), self.capacities, where=finite, out=np.ones(len(finite))
        )
        return np.log(ratios) / 1e-7

    def sensitivities(self, chosen: np.ndarray) -> np.ndarray:
        sensitivities = self.demands.sensitivities(chosen) * self.areas / self.capacities[chosen, None]
        members = self.sizer.constraints.members[chosen]
        own = np.flatnonzero(members >= 0)
        sensitivities[own, members[own]] -= (self.utilisations * self.strengthening)[chosen[own]]
        return sensitivities @ self.sizer.gather

    @property
    def rank(self) -> tuple[float, float]:
        return max(self.utilisations.max(), MET), self.value


class ContinuousSizer:
    """Finds an area for each sizing group, by SLSQP or by a sequence of linear programs, from several starts."""

    def __init__(self, constraints: Constraints, groups: np.ndarray, stop: Stop) -> None:
        self.constraints, self.groups, self.stop, self.count = constraints, groups, stop, groups.max() + 1
        self.gather = sparse.csr_array((np.ones(len(groups)), (np.arange(len(groups)), groups)))
        self.family = constraints.model.problem.section
        self.least = self._least_areas()
        self.floor: float | np.ndarray = -np.inf

    def _least_areas(self) -> np.ndarray:
        """Return each group's least area by `min_area` and by the limit on slenderness, or 0 if there is none."""
        model, least = self.constraints.model, np.full(self.count, (self.family and self.family.min_area) or 0.0)
        longest = longest_allowed(model.problem, properties_of_areas(self.family, np.ones(1)))  # it grows as √A
        np.maximum.at(least, self.groups, (model.lengths * model.scales.length / longest) ** 2)
        return least

    def capacities(self, areas: np.ndarray) -> np.ndarray:
        return self.constraints.capacities(properties_of_areas(self.family, areas))

    def minimise(self, start: np.ndarray | None = None, starts: int = STARTS) -> np.ndarray:
        """Return the lightest area found for each bar; if none pass, those that come nearest."""
        best = self._equal_areas()
        ceiling = best.logs.max() + RANGE
        firsts = [self._stress_fully(best), best]
        if start is not None:
            firsts.insert(
                0, _Trial(self, np.maximum(np.log(start @ self.gather / self.gather.sum(axis=0)), self.floor))
            )
        for number in range(int(np.clip(START_WORK // self.count, 1, starts))):
            first = firsts[number] if number < len(firsts) else self._another_start(best, number, ceiling)
            if self.count <= MOST_FOR_SLSQP:
                found = self._by_slsqp(first, ceiling)
            else:
                found = self._by_linear_programs(first) if len(self.groups) <= MOST_FOR_SENSITIVITIES else first
            best = min(best, self._scale_to_limits(first), self._scale_to_limits(found), key=lambda trial: trial.rank)
            if self.stop():
                break
        return best.areas

    def estimate_areas(self) -> np.ndarray:
        """Return areas that pass, with no optimiser."""
        return self._stress_fully(self._equal_areas()).areas

    def _equal_areas(self) -> _Trial:
        """Return equal areas that pass. They also set the scale of the least area, where none is given."""
        even = self._scale_to_limits(
            _Trial(self, np.full(self.count, np.log(max(self.constraints.model.scales.area, self.least.max()))))
        )
        self.floor = np.log(np.where(self.least > 0, self.least, THINNEST * even.areas.max()))
        return even

    def _another_start(self, best: _Trial, seed: int, ceiling: float) -> _Trial:
        """Optimise with no area far below the largest, since a bar at its floor cannot otherwise show its worth."""
        floor, rng = self.floor, np.random.default_rng(seed)
        # A limit on the first frequency is convex. Those on higher ones have local optima that lie far apart.
        if len(frequency_limits(self.constraints.model.problem)) > 1:
            scattered = np.clip(best.logs + rng.normal(0, SCATTER, self.count), floor, ceiling)
            return self._scale_to_limits(_Trial(self, scattered))
        self.floor = np.maximum(best.logs.max() + np.log(rng.uniform(0.1, 0.5, self.count) ** 3), floor)
        start = self._by_slsqp(self._scale_to_limits(_Trial(self, np.maximum(best.logs, self.floor))), ceiling)
        self.floor = floor
        return start

    def _growth(self, trial: _Trial) -> np.ndarray:
        """Return, for each group, the change in its logarithm that would bring its worst member to its limit."""
        members, growth = self.constraints.members, np.full(self.count, -5.0)
        own = (members >= 0) & (trial.utilisations > 0)
        np.maximum.at(growth, self.groups[members[own]], np.log(trial.utilisations[own]) / trial.strengthening[own])
        return growth

    def _stress_fully(self, trial: _Trial) -> _Trial:
        for _ in range(30):
            growth = self._growth(trial)
            trial = _Trial(self, np.maximum(trial.logs + np.minimum(growth, 3), self.floor))
            if abs(growth[trial.logs > self.floor]).max(initial=0) < 1e-3 or self.stop():
                break
        return self._scale_to_limits(trial)

    def _scale_to_limits(self, trial: _Trial) -> _Trial:
        """Scale all the areas up alike, which leaves the forces as they are, apart from self-weight."""
        for attempt in range(25):
            if (worst := trial.utilisations.max()) <= MET:
                break
            growth = min(np.log(worst) * (1 + attempt / 4) + 1e-11, 5)
            larger = _Trial(self, trial.logs + growth)
            if larger.utilisations.max() >= worst * np.exp(-LEAST_GAIN * growth):
                break
            trial = larger
        return trial

    def _by_slsqp(self, trial: _Trial, ceiling: float) -> _Trial:
        """Run SLSQP on the constraints near their limits. Any others that then fail join them for another run."""
        watched, unit = np.flatnonzero(trial.utilisations > WATCHED * trial.utilisations.max()), trial.value
        weights, latest = self.constraints.objective.rates @ self.gather, trial

        def at(logs: np.ndarray) -> _Trial:
            nonlocal latest
            latest = latest if np.array_equal(logs, latest.logs) else _Trial(self, logs)
            if self.stop():
                raise InterruptedError
            return latest

        limits = {
            "type": "ineq",
            "fun": lambda x: 1 - at(x).utilisations[watched],
            "jac": lambda x: -at(x).sensitivities(watched),
        }
        for _ in range(8):
            # Steps are limited for each run, since the constraints that are not watched would let it run away.
            highest = np.maximum(np.minimum(trial.logs + 3, ceiling), trial.logs)
            bounds = np.column_stack([np.maximum(trial.logs - 3, self.floor), highest])
            try:
                answer = minimize(
                    lambda x: (self.count * weights @ np.exp(x) / unit, self.count * weights * np.exp(x) / unit),
                    trial.logs,
                    jac=True,
                    method="SLSQP",
                    bounds=bounds,
                    constraints=limits,
                    options={"maxiter": 200, "ftol": 1e-8},
                )
            except InterruptedError:
                return latest
            before, trial = trial, _Trial(self, np.clip(answer.x, *bounds.T))
            missed = np.setdiff1d(np.flatnonzero(trial.utilisations > MET), watched)
            if len(missed) == 0 and abs(trial.logs - before.logs).max() < 2.99:
                break
            watched = np.union1d(watched, np.flatnonzero(trial.utilisations > WATCHED))
            trial = trial if trial.utilisations.max() < 1.5 else before
        return trial

    def _by_linear_programs(self, trial: _Trial) -> _Trial:
        """Take linearised steps that shrink where they turn back. A penalty on overload keeps each feasible."""
        best, reach, last = trial, np.full(self.count, 0.3), np.zeros(self.count)
        for _ in range(40):
            chosen = np.argsort(-trial.utilisations)[: 3 * self.count]
            chosen = chosen[trial.utilisations[chosen] > WATCHED]
            sensitivities = trial.sensitivities(chosen)
            sensitivities[abs(sensitivities) < 1e-3 * abs(sensitivities).max(axis=1, keepdims=True)] = 0
            costs = np.append((self.constraints.objective.rates * trial.areas) @ self.gather / trial.value, 10)
            matrix = sparse.hstack([sparse.csr_array(sensitivities), -np.ones((len(chosen), 1))])
            bounds = [*zip(np.maximum(-reach, self.floor - trial.logs), reach), (0, None)]
            answer = linprog(costs, matrix, 1 - trial.utilisations[chosen], bounds=bounds)
            if not answer.success or self.stop():
                break
            step = answer.x[:-1]
            reach, last = np.minimum(reach * np.where(step * last < 0, 0.5, 1.1), 0.3), step
            trial = _Trial(self, trial.logs + step)
            best = min(best, trial, key=lambda each: each.value * max(each.utilisations.max(), 1))
            if abs(costs[:-1] @ step) < 2e-5 and trial.utilisations.max() < 1 + 1e-4:
                break
        return best
