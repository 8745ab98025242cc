"""The shipped buildable jobs beside their textbook trusses, and what more or less effort gives.

python benchmarks/buildable.py [EFFORT ...]

Times are also given in units of B, the baseline of `scale.py`, which is measured in the same run.
"""

import sys

import scale
import truss


def figures(design):
    cost = f"{design.cost:,.0f}: " if design.cost else ""
    return f"{cost}{design.mass:,.0f} kg, {len(design.pieces)} pieces"


if __name__ == "__main__":
    for name in ("roof", "mast"):  # loads the compiled code
        truss.optimize(truss.example(name), buildable=True, effort=0.01)
    unit = scale.unit_of_time()
    print(f"B is {unit:.1f} s.\n\n| example | effort | ours | textbook | better by | time |\n" + "|---" * 6 + "|")
    for name in ("roof", "footbridge", "space-frame", "mast"):
        for effort in map(float, sys.argv[1:] or [1]):
            design = truss.optimize(truss.example(name), buildable=True, effort=effort)
            rival = "none passes | "
            for label, each in design.alternatives.items():
                if label.startswith("textbook"):
                    saving = 1 - (design.cost or design.volume) / (each.cost or each.volume)
                    rival = f"{figures(each)}; {label.removeprefix('textbook ')} | {saving:.1%}"
            time = f"{design.seconds:.0f} s, {design.seconds / unit:.1f} B"
            print(f"| {name} | {effort:g} | {figures(design)} | {rival} | {time} |", flush=True)
