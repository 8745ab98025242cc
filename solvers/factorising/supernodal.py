"""Sparse Cholesky on all the cores. Each panel takes its updates in one order, so any number gives the same bits."""

import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np
from scipy import sparse

from solvers.compiled import inner_kernel, lean_kernel
from solvers.factorising.lapack import Routines, factorise_panel, new_sizes, routines, times_own_top
from solvers.factorising.panels import WIDEST, Panels, analyse_pattern, reorder
from solvers.threads import cores

TASKS = 48  # the panels are dealt out in about so many runs of equal work
LEAST_TASK = 3e7  # multiplications; fewer do not repay a thread
_FINISHED, _INDEFINITE = -1, -2


class _Workspace(NamedTuple):
    """A workspace is one thread's working memory."""

    sizes: np.ndarray
    places: np.ndarray  # in the present panel, of each row of the matrix
    product: np.ndarray
    ready: np.ndarray  # the panels that this thread knows to be finished
    next_updates: np.ndarray


class Supernodal:
    def __init__(self, lower: sparse.csc_array) -> None:
        self.order, self.panels = analyse_pattern(lower)
        first, row_starts, rows, value_starts, update_starts, updates = self.panels
        self.back, widths, heights = np.argsort(self.order), np.diff(first), np.diff(row_starts)
        entries, every = reorder(lower, self.order), np.arange(len(widths))
        owners = np.repeat(every, widths)[entries.col]
        places = np.searchsorted(
            np.repeat(every, heights) * len(self.order) + rows, owners * len(self.order) + entries.row
        )
        self.slots = (
            value_starts[owners] + (entries.col - first[owners]) * heights[owners] + places - row_starts[owners]
        )
        self.factor, self.product_size = np.empty(value_starts[-1]), int(heights.max()) * WIDEST

        source, start, end = updates.T
        work = np.append(0, np.cumsum(widths[source] * (end - start) * (heights[source] - start), dtype=float))
        work = work[update_starts] + np.append(0, np.cumsum(widths**2 * heights))
        self.cuts = np.append(
            np.unique(work[:-1] // max(work[-1] / TASKS, LEAST_TASK), return_index=True)[1], len(widths)
        )

    def factorise(self, values: np.ndarray) -> Callable[[np.ndarray], np.ndarray]:
        self.factor.fill(0.0)
        self.factor[self.slots] = values
        run = _Factorisation(self)
        run.work(0, 0)  # compile or load here, where Ctrl-C and messages work
        tasks = range(len(self.cuts) - 1)
        with ThreadPoolExecutor(2 * cores() - 1) as pool:  # spare threads work while others wait
            try:
                list((pool.map if len(tasks) > 1 else map)(run.task, tasks))
            except BaseException:
                run.failed = True
                raise
        if run.failed:
            raise np.linalg.LinAlgError("not positive definite")
        return self._solve

    def _solve(self, right: np.ndarray) -> np.ndarray:
        columns = np.ascontiguousarray(right[self.order].T, float).reshape(-1, len(self.order))
        _substitute(self.panels, self.factor, columns, np.empty(len(self.order)))
        return columns.T[self.back].reshape(right.shape)


class _Factorisation:
    """This runs one factorisation. Tasks start in order and wait only for earlier ones, so none waits for ever."""

    def __init__(self, owner: Supernodal) -> None:
        self.owner, self.failed = owner, False
        self.done = [threading.Event() for _ in owner.cuts[1:]]

    def task(self, number: int) -> None:
        try:
            self.work(int(self.owner.cuts[number]), int(self.owner.cuts[number + 1]))
        except BaseException:
            self.failed = True
            raise
        finally:
            self.done[number].set()

    def work(self, start: int, end: int) -> None:
        """Factorise these panels: first those that need nothing from unfinished tasks, then the rest."""
        owner, panels = self.owner, self.owner.panels
        workspace = _Workspace(
            new_sizes(),
            np.empty(len(owner.order), np.int64),
            np.empty(owner.product_size),
            np.zeros(len(panels.first), np.bool_),
            panels.update_starts.copy(),
        )
        while not self.failed:
            workspace.ready[:start] = np.repeat([each.is_set() for each in self.done], np.diff(owner.cuts))[:start]
            needed = _FINISHED if self.failed else _advance(routines(), panels, owner.factor, start, end, workspace)
            if needed < 0:
                self.failed = self.failed or needed == _INDEFINITE
                return
            self.done[np.searchsorted(owner.cuts, needed, "right") - 1].wait()


@lean_kernel
def _advance(blas: Routines, panels: Panels, factor: np.ndarray, start: int, end: int, workspace: _Workspace) -> int:
    """Factorise as far as the ready panels allow. Return the first other panel needed, or how it ended."""
    first, row_starts, rows, value_starts, update_starts, updates = panels
    needed = _FINISHED
    for panel in range(start, end):
        if workspace.ready[panel]:
            continue
        height, update = row_starts[panel + 1] - row_starts[panel], workspace.next_updates[panel]
        for place in range(height):
            workspace.places[rows[row_starts[panel] + place]] = place
        while update < update_starts[panel + 1] and workspace.ready[updates[update, 0]]:
            _subtract(blas, panels, factor, panel, update, workspace)
            update += 1
        workspace.next_updates[panel] = update
        if update < update_starts[panel + 1]:
            needed = updates[update, 0] if needed == _FINISHED else needed
        elif factorise_panel(
            blas, workspace.sizes, factor[value_starts[panel] :], height, first[panel + 1] - first[panel]
        ):
            workspace.ready[panel] = True
        else:
            return _INDEFINITE
    return needed


@inner_kernel
def _subtract(
    blas: Routines, panels: Panels, factor: np.ndarray, panel: int, update: int, workspace: _Workspace
) -> None:
    first, row_starts, value_starts, places = panels.first, panels.row_starts, panels.value_starts, workspace.places
    source, start, end = panels.updates[update, 0], panels.updates[update, 1], panels.updates[update, 2]
    rows = panels.rows[row_starts[source] + start : row_starts[source + 1]]
    shape = len(rows), end - start, first[source + 1] - first[source], len(rows) + start
    times_own_top(blas, workspace.sizes, factor[value_starts[source] + start :], shape, workspace.product)
    for column in range(end - start):
        target = factor[value_starts[panel] + places[rows[column]] * (row_starts[panel + 1] - row_starts[panel]) :]
        amounts = workspace.product[column * len(rows) :]
        for row in range(np.uint64(column), np.uint64(len(rows))):
            target[np.uint64(places[np.uint64(rows[row])])] -= amounts[row]


@lean_kernel
def _substitute(panels: Panels, factor: np.ndarray, sides: np.ndarray, part: np.ndarray) -> None:
    """Substitute forwards through the panels, then back, for each row of `sides`."""
    count = len(panels.first) - 1
    for step in range(2 * count):
        panel = min(step, 2 * count - 1 - step)
        rows = panels.rows[panels.row_starts[panel] : panels.row_starts[panel + 1]]
        width, height = panels.first[panel + 1] - panels.first[panel], len(rows)
        for side in range(len(sides)):
            for row in range(height):
                part[row] = sides[side, rows[row]]
            for turn in range(width):
                column = turn if step < count else width - 1 - turn
                diagonal = panels.value_starts[panel] + column * (height + 1)
                below, later = factor[diagonal + 1 : diagonal + height - column], part[column + 1 :]
                value = part[column]
                if step < count:
                    value /= factor[diagonal]
                    for row in range(len(below)):
                        later[row] -= value * below[row]
                else:
                    for row in range(len(below)):
                        value -= later[row] * below[row]
                    value /= factor[diagonal]
                part[column] = value
            for row in range(height if step < count else width):
                sides[side, rows[row]] = part[row]
