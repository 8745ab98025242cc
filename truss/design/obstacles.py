"""Why the nearest thing to a passing truss still fails."""

from truss.ground.warnings import unit_hint
from truss.mechanics.analysis import SLACK, Analysis
from truss.problem.errors import point_text, quoted
from truss.problem.result_units import Shown


def obstacle_text(analysis: Analysis) -> str:
    hint = unit_hint(analysis.problem)
    return _obstacle(analysis) + f" (check the material: {hint})" * bool(hint)


def _obstacle(analysis: Analysis) -> str:
    ground, shown, shares = analysis.ground, Shown(analysis.problem.units), analysis.worst_shares()
    listed = any(profile.name for profile in analysis.profiles)
    if analysis.utilisation is not None and shares["strength"] > 1 + SLACK:
        member = int(analysis.utilisation.argmax())
        combination, force, resistance = analysis.governing(member)
        start, end = (ground.space.point_text(point) for point in ground.points[analysis.truss.layout.bars[member]])
        need = (
            f"{shown.text(abs(force), 'force')} of {'tension' if force > 0 else 'compression'} in {quoted(combination)}"
        )
        if not listed:
            return f"the member from {start} to {end} cannot carry {need} and its own weight, however thick it is"
        if analysis.profiles[member] in (analysis.profiles[k] for k in analysis.slender_struts()):
            return f"the member from {start} to {end} carries {need}, and the sections strong enough are too slender"
        return (
            f"the largest section is too small for the member from {start} to {end}: it carries {need}, and "
            f"{quoted(analysis.profiles[member].name)} resists {shown.text(resistance, 'force')}"
        )
    if shares.get("deflection", 0) > 1 + SLACK:
        worst = max(analysis.deflections(), key=lambda each: each.size / each.limit)
        return (
            f"{'with the largest sections' if listed else 'however thick it is,'} the joint at "
            f"{point_text(ground.coordinates[worst.joint].round(6))} moves {shown.text(worst.size, 'movement')} in "
            f"{quoted(worst.combination)}, against a limit of {shown.text(worst.limit, 'movement')}"
        )
    if shares.get("sway", 0) > 1 + SLACK:
        return f"the truss as a whole sways at {analysis.buckling_factor:.3g} times the load"
    return "a strut's wall is too slender for the code's rule" if analysis.slender_struts() else "it is a mechanism"
