"""What newcomers guess on the command line: completed where it is plain what they mean, and otherwise answered."""

from itertools import pairwise

from truss.problem.errors import ProblemError

SOLVING = "design", "optimize", "optimise", "solve"
# Flags that do not exist, for which the nearest spelling would be a misleading hint.
ADVICE = {
    ("--force",): "--load bottom-right:10@down",
    ("--pin", "--fix", "--fixed"): "--support 0,0:pin",
    ("--roller",): "--support 8,0:roller",
    ("--span", "--width", "--height", "--length"): "--size 6x2, for the width and the height",
    ("--yield", "--stress", "--strength"): "--tension 235MPa --compression 235MPa",
    ("--safety-factor",): "--tension and --compression with the strength already divided by the factor",
    ("--fail-safe",): "fail_safe = true under [design] in a problem file; see truss example fail-safe",
    ("--transmissible",): "transmissible = true on a load in a problem file; see truss example parabolic-arch",
    ("-o", "--output"): "--out FOLDER",
}


def complete(arguments: list[str]) -> list[str]:
    """Take `truss --grid 9x9` to mean `truss design --grid 9x9`, and `truss help design` to ask for its help."""
    if arguments[:1] == ["help"]:
        return [*arguments[1:], "--help"]
    has_no_command = bool(arguments) and arguments[0].startswith("--") and arguments[0] not in ("--help", "--version")
    return ["design", *arguments] if has_no_command else arguments


def refuse_guessed_flags(arguments: list[str]) -> None:
    if not arguments or arguments[0] not in SOLVING:
        return
    for before, word in pairwise(arguments):
        for flags, advice in ADVICE.items():
            if (flag := word.partition("=")[0]) in flags and before not in ("--title", "--out", "--without"):
                raise ProblemError(f"there is no flag {flag}. Write {advice}.")
