"""The messages of truss in the page's words: each file key, flag and command becomes the control that does its job.

Every error, caution and row of the summary passes through here. A control's name stands between “ and ”.
"""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from truss.problem.errors import InfeasibleError, ProblemError, TrussError

# The form's groups, by the table of a problem file.
GROUPS = {
    "build": "Rules for a buildable truss",
    "combination": "Combinations",
    "cost": "Prices",
    "design": "Objective",
    "domain": "Domain",
    "load": "Loads",
    "mass": "Masses",
    "material": "Material",
    "restraint": "Lateral restraints",
    "section": "Sections",
    "support": "Supports",
    "units": "Units",
}
# Its fields, by their key.
FIELDS = {
    "at": "Place",
    "catalogue": "Members are",
    "chords": "Chords",
    "clearance": "Clearance",
    "code": "Code",
    "combine": "Cases count",
    "compression": "Compression limit",
    "curve": "Curve",
    "deflection": "Deflection limit",
    "density": "Density",
    "fail_safe": "Fail-safe",
    "frequency": "Least frequency",
    "holes": "Corners of hole",
    "joint_cost": "Joint cost",
    "joints": "Joints",
    "max_length": "Longest bar",
    "max_members": "Most members",
    "max_piece": "Stock length",
    "max_sections": "Most sections",
    "max_slenderness": "Most slenderness",
    "min_angle": "Least angle",
    "mirror": "Mirror",
    "modulus": "Modulus",
    "name": "Grade",
    "objective": "Find the",
    "on_plan": "On plan",
    "outline": "Corners of the outline",
    "per_mass": "Per mass",
    "per_piece": "Per piece",
    "per_restraint": "Per restraint",
    "per_section": "Per section",
    "per_surface": "Per surface",
    "points": "Points",
    "stiffness": "Spring stiffness",
    "tension": "Tension limit",
    "transmissible": "Transmissible",
    "wall": "Wall over diameter",
    "weight": "Weight per volume",
}
# Its buttons and switches, by the command or the flag.
COMMANDS = {
    "truss design --buildable": "Make it buildable",
    "truss analyse": "Analyse",
    "truss size": "Size its bars",
    "--buildable": "Make it buildable",
    "--effort": "Search",
    "--members": "Members, at most",
    "--refine": "Move the joints",
    "--simplify": "Simplify",
}
# Advice that cannot be put word for word, as patterns and what stands in for them.
ADVICE = {
    r"Add a \[\[load\]\].*": "Choose the “Load” tool and click in the picture, or press “Add load”.",
    r"in a \[\[combination\]\] of its own": "in a combination of its own",
    r"in a \[\[load\]\] of its own": "as a load of its own",
    r", or add a \[\[mass\]\]|, as --objective volume does|, or truss size on this design\.json,": "",
    r"so the problem needs \[units\].*": "so choose the “Units” first.",
    r"first set those of the results: .*": "first choose the “Units”.",
    r"(?:give|set) \[units\]": "choose the “Units”",
    r"the rules above are the usual ones; .*": "the usual rules apply; change them under “Rules for a buildable truss”",
    r"the \[build\] table switches off .* add: ": "some of the usual rules are off. To keep them, set ",
    r"\[build\]: a chord": "a chord",
    r"try --effort 3": "set “Search” to thorough",
    r"truss design --brace adds bracing": "“Make it buildable” finds a rigid truss",
    r"(own|given sizes[^;]*|groups); see truss analyse and truss size": r"\1; “Analyse” and “Size its bars” use them",
    r"; see truss analyse and truss size": "; “Make it buildable” chooses real sections",
    r"; truss analyse, truss size and --buildable do": "; “Make it buildable” does",
    r"Use truss analyse, truss size or --buildable": "Press “Make it buildable”, or “Analyse” for your own bars",
    r"Drop one or the other; truss design proves it": "Remove that, or press “Back to the optimum”",
    r"Drop that key, as --without fail_safe does; .*": "Turn “Fail-safe” off, or press “Back to the optimum”.",
    r"--members, --simplify, --refine, --buckling and --brace": "--members, --simplify and --refine",
    r"--members (\d+) is too few": r"--members: \1 is too few",
    r"Remove it, as the flag --without \w+ does,": "Clear it,",
    r"only truss design moves them": "only the optimum moves them",
    r" Try another --solver\.": "",
    r"(?:[Ss]et objective =|set the objective to) \"volume\"(?: under \[design\])?": "Set “Find the” to lightest",
    r"set the objective to \"compliance\"": "set “Find the” to stiffest",
    r"the objective \"volume\"": 'the objective "lightest"',
    r"the objective \"compliance\"": 'the objective "stiffest"',
    r"\"cost\" needs a \[cost\] table with a price": "cheapest needs a price",
    r"give \[section\] code = ": "set “Code” to ",
    r"for want of a shape or an inertia under \[section\]": "for want of real sections",
    r"a shape or an inertia under \[section\]|a shape under \[section\]": "a choice under “Members are”",
    r"Under \[section\] or in each group, give a shape, or a catalogue.*": "Choose them under “Members are”.",
    r"give curve = \"timber\" or \"aluminium\"": "set “Code” to EN 1995 or EN 1999",
    r"write up = \"z\" under \[domain\]": "say in a problem file that z is up",
    r"\[material\] gives no \"weight\"": "“Self-weight” is off",
    r"set weight = 0": "turn “Self-weight” off",
    r"--weight 0 leaves it out": "Turning “Self-weight” off, or a “Weight per volume” of 0, leaves it out",
    r"\b(fail_safe|transmissible) = true": r'"\1"',
    r"\b(tension|compression) = 0": r'a "\1" of 0',
    r"\bmin_area\b": "the least area",
    r"\bself_weight\b": "self-weight",
    r"\[\[group\]\]": "group",
    r"\[domain\] grid\b": "“Nodes in x” and “Nodes in y”",
    r"\[domain\] size\b": "“Width” and “Height”",
    r"\[units\] (?:length|force)\b": "[units]",
}
_TABLE = rf"\[\[?({'|'.join(GROUPS)})\]\]?"
_KEY = "|".join(FIELDS)
# A key is known by its quotes, its underscore or its "=". A case that the user has called "tension" is no key.
_LONE_KEY = (
    rf'(?<!case )(?<!combination )(?<!group )"({_KEY})"(?!:)'
    rf"|(?<![\"\w])({'|'.join(key for key in FIELDS if '_' in key)})\b(?: =)?"
    rf"|\b({_KEY}) =|(?<=\d, )({_KEY})(?=:)"
)


class ProblemFileError(ProblemError):
    """A problem file was refused. It must be mended in an editor, so the message keeps the file's own keys."""


@contextmanager
def in_a_problem_file() -> Iterator[None]:
    try:
        yield
    except ProblemError as error:
        raise ProblemFileError(str(error)) from None


def reword(text: str) -> str:
    """Name the page's controls in place of the keys, flags and commands in a message."""
    for pattern, words in ADVICE.items():
        text = re.sub(pattern, words, text)
    text = re.sub(rf"{_TABLE} ({_KEY})(?=:)", lambda found: f"“{FIELDS[found[2]]}”", text)
    text = re.sub(_TABLE, lambda found: f"“{GROUPS[found[1]]}”", text)
    text = re.sub(_LONE_KEY, _name_field, text)
    text = re.sub(r'"?\bper_(length|area)\b"?', r"a load per \1", text)
    text = re.sub("|".join(COMMANDS), lambda found: f"“{COMMANDS[found[0]]}”", text)
    return text.replace(", or Set ", ", or set ")


def _name_field(found: re.Match[str]) -> str:
    return f"“{FIELDS[found[found.lastindex or 0]]}”"


def reword_rows(rows: Iterable[tuple[str, str]]) -> list[tuple[str, str]]:
    return [(label, reword(text)) for label, text in rows]


def describe_error(error: TrussError) -> tuple[str, str]:
    """Return an error's message, and the part of the form that causes it, such as "load 2" or "material modulus"."""
    text = str(error)
    if isinstance(error, ProblemFileError):
        return re.sub(r",? or --units m,kN|, as (the flag )?--[^,.]* does", "", text), ""
    message = reword(text)
    return message[:1].upper() + message[1:], _find_cause(text, isinstance(error, InfeasibleError))


def _find_cause(text: str, is_infeasible: bool) -> str:
    entry = r"((?:load|support|restraint|combination) \d+)|(mass) \d"
    if named := re.match(rf"{entry}|\[(\w+)\] ?(\w*)|--(simplify|members)", text):
        return " ".join(filter(None, named.groups()))
    if text.startswith(("No truss was found", "No truss can pass")):  # a failed search has no one cause
        return ""
    if is_infeasible:
        return "design max_length" if "max_length" in text else "material weight" if "weight" in text else "support"
    return "load" if "load" in text else ""
