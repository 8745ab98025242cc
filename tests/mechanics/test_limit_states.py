"""A limit state that is only added to the list reaches the verdict, the report, sizing and the search."""

import numpy as np
import pytest

import truss
from truss import Domain, Goal, Load, Material, Problem, Section, Support, Units
from truss.mechanics.limit_states import assessment
from truss.mechanics.limit_states.base import MemberLimitState, Resistances
from truss.output.answer import summary_rows

SPAN = Problem(
    Domain((5, 2), (8, 2)),
    [Support([0, 0]), Support([8, 0], "y")],
    [Load([4, 0], [0, -200])],
    Material(210e6, 355e3, 355e3),
    Goal("volume"),
    Units("m", "kN"),
    section=Section(catalogue="CHS"),
)


class NetSection(MemberLimitState):
    @staticmethod
    def resistances(members, sections):
        tension = 0.5 * members.tension_limits * sections.areas
        return Resistances(tension, np.full(tension.shape, np.inf))

    def unchecked(self):
        yield "bolt spacing"

    def formulas(self):
        yield "Bolt holes leave half of a tie."


@pytest.mark.slow
def test_one_more_limit_state(tmp_path):
    before = truss.optimize(SPAN, buildable=True, effort=0.03)
    before.save(tmp_path / "before.json")
    original = list(assessment.LIMIT_STATES)
    assessment.LIMIT_STATES.append(NetSection)
    try:
        judged = truss.analyse(before)
        assert judged.status == "fails" and "bolt spacing" in dict(summary_rows(judged))["Not checked"]
        judged.save(tmp_path / "report.html")
        assert "Bolt holes leave half" in (tmp_path / "report.html").read_text("utf-8")
        assert any("shows that it fails" in fault for fault in truss.check(truss.read_design(tmp_path / "before.json")))
        for design in (truss.size(before), truss.optimize(SPAN, buildable=True, effort=0.03)):
            stresses = [member.envelope[1] / member.area for member in design.members]
            assert 0.8 * 177.5e3 < max(stresses) <= 177.5e3 * (1 + 1e-6)
        assert min(volume for _, volume in design.tradeoff) == pytest.approx(design.volume, rel=0.05)
    finally:
        assessment.LIMIT_STATES[:] = original
