"""What the page is told during a run, as events in plain JSON."""

import math
import time
from collections.abc import Callable
from typing import Any

import numpy as np

from gallery.scene import Scene
from truss.design.model import Design, ground_of, verdict_of, visible_layout
from truss.ground.structure import GroundStructure
from truss.layout.monitor import MovedDraft, Progress
from truss.mechanics.statics import Layout
from truss.output import answer, summary
from truss.output.animation import Recorder
from truss.output.scenes import magnification, problem_scenes, restraint_marks
from truss.problem.errors import counted
from truss.web.wording import reword, reword_rows

BARS_IN_A_FRAME = 1200
SECONDS_BETWEEN_DRAFTS = 0.4  # a draft is analysed before it is drawn, which takes time from the search

Event = dict[str, Any]


def _truss(layout: Layout) -> Event:
    return {"bars": layout.bars.tolist(), "areas": layout.areas.tolist(), "forces": layout.forces.tolist()}


def _applied(ground: GroundStructure) -> list[list[Event]]:
    """List what each load really puts on each node in each case, even a share that goes straight into a support."""
    return [
        [
            {"points": ground.coordinates[nodes[forces.any(axis=1)]].tolist(), "force": forces.sum(axis=0).tolist()}
            for nodes, forces in ground.loading.applied_in(pattern)
        ]
        for pattern in ground.patterns
    ]


def ground_event(ground: GroundStructure) -> Event:
    """Return the first event of a run: the nodes, and the supports and loads as they fall on them."""
    scene = problem_scenes(ground)[0]
    return {
        "type": "ground",
        "cases": ground.case_names,
        "nodes": ground.coordinates.tolist(),
        "edges": [edge.tolist() for edge in scene.domain_edges()],
        "held": [point for hold in scene.holds for point in hold.points.tolist()],
        "loads": _applied(ground),
    }


def _rough_truss(layout: Layout) -> Event:
    """Round a truss that is only looked at, since short numbers are much quicker to send."""
    areas = np.ceil(1000 * layout.areas / layout.areas.max()).astype(int)
    signs = np.sign(layout.forces) * (abs(layout.forces) > 1e-9 * abs(layout.forces).max())
    return _truss(Layout(layout.bars, np.maximum(areas, 1), signs.astype(int)))


class ProgressEvents:
    """Turns progress reports into events: a "frame" of the solver's, a "draft" of a search's, or a "note"."""

    def __init__(self, emit: Callable[[Event], None], shows_frames: bool) -> None:
        self.emit, self.shows_frames, self.recorder = emit, shows_frames, Recorder(BARS_IN_A_FRAME)
        self.drafted_at, self.last_draft = -math.inf, Event()

    def __call__(self, moment: Progress) -> None:
        if moment.moved_draft:
            if moment.done == 1 or time.monotonic() - self.drafted_at >= SECONDS_BETWEEN_DRAFTS:
                self._emit_draft(moment, moment.moved_draft())
                self.drafted_at = time.monotonic()
        elif moment.draft and self.shows_frames:
            self._emit_frame(moment)
        elif text := {"simplify": "Simplifying…", "refine": "Moving the joints…"}.get(moment.stage):
            self.emit({"type": "note", "text": text})

    def _emit_frame(self, moment: Progress) -> None:
        self.recorder(moment)
        recorded, layout = self.recorder.frames[-1]
        if recorded == moment:
            bounds = {"stage": moment.stage, "step": moment.step, "value": moment.value, "lower": moment.lower_bound}
            self.emit(
                {"type": "frame", **bounds, **_rough_truss(layout.only(layout.areas > 2e-3 * layout.areas.max()))}
            )

    def _emit_draft(self, moment: Progress, draft: MovedDraft) -> None:
        event = {"type": "draft", "nodes": draft.joints.tolist(), "passes": draft.passes, **_rough_truss(draft.layout)}
        if event != self.last_draft:
            self.emit(event)
            self.last_draft = event
        members = counted(len(draft.layout.bars), "member")
        found = f"The best so far has {members}." if draft.passes else "None passes yet; this is the nearest."
        done = "" if moment.done is None else f", {moment.done:.0%} done"
        text = "Checking the best trusses in full…" if moment.done == 1 else f"Searching{done}. {found}"
        self.emit({"type": "note", "text": text})


def design_event(design: Design, keep: Callable[[Design], str]) -> Event:
    """Return the event for a design and its alternatives. `keep` stores a design, and gives its id."""
    factor, ground = magnification(design, design.displacements), ground_of(design)
    return {
        "type": "design",
        "id": keep(design),
        "alternatives": [{"name": name, **design_event(each, keep)} for name, each in design.alternatives.items()],
        "loads": _applied(ground),
        "sections": [member.section for member in design.members],
        "shares": [member.utilisation for member in design.members] if verdict_of(design) else None,
        "status": design.status,
        "value": design.value,
        "lower": design.lower_bound,
        "headline": reword(summary.headline(design)),
        "rows": reword_rows(answer.summary_rows(design)),
        "marks": {kind: points.tolist() for kind, points in restraint_marks(design).items()},
        "nodes": design.nodes.tolist(),
        "moves": (factor * design.displacements).tolist(),
        "magnification": factor,
        "cases": design.cases,
        **_truss(visible_layout(design)),
    }


def scene_event(scene: Scene) -> Event:
    """Return the event for a drawn truss after judging: sized, or where it has moved to as it collapses."""
    ends = scene.ends if scene.moved is None else scene.moved
    bars = np.arange(2 * len(ends)).reshape(-1, 2)
    return {
        "nodes": ends.reshape(-1, scene.dimension).tolist(),
        **_truss(Layout(bars, scene.areas, scene.forces[:, None])),
    }
