"""Small trusses with given sections, as they would be made."""

from itertools import pairwise, product

import truss

PRICES = {"per_mass": 1.5, "per_surface": 12, "per_piece": 35, "per_section": 60, "per_restraint": 90}


def plane_truss(lower, upper, webs, sections, **tables):
    """Analyse two chords and the webs between them, each a lower joint and an upper one, under a load on top."""
    top = len(lower)
    parts = [pairwise(range(top)), pairwise(range(top, top + len(upper))), ((i, top + j) for i, j in webs)]
    bars, names = zip(*((bar, name) for part, name in zip(parts, sections) for bar in part))
    given = {
        "domain": {"nodes": [*lower, *upper], "bars": bars, "sections": names},
        "support": [{"at": lower[0]}, {"at": lower[-1], "fix": "y"}],
        "load": [{"at": point, "force": [0, "-12 kN"]} for point in upper],
        "units": {"length": "m", "force": "kN"},
        "material": {"name": "S355"},
        "section": {"code": "EN 1993", "curve": "a"},
    }
    return truss.analyse(truss.Problem.from_dict(given | tables))


def warren(panels, width=3, depth=2, sections=("CHS 114.3x5", "CHS 139.7x5", "CHS 60.3x3.2"), **tables):
    lower, upper = [[width * k, 0] for k in range(panels + 1)], [[width * (k + 0.5), depth] for k in range(panels)]
    return plane_truss(lower, upper, [(k + side, k) for k in range(panels) for side in (0, 1)], sections, **tables)


def pratt_roof(**tables):
    """A duopitch roof of 24 m in eight panels, 1 m deep at its eaves and 3.2 m at its ridge."""
    lower, upper = [[3 * k, 0] for k in range(9)], [[3 * k, 3.2 - 0.55 * abs(k - 4)] for k in range(9)]
    webs = [(k, k) for k in range(9)] + [(k + 1, k) for k in range(4)] + [(k, k + 1) for k in range(4, 8)]
    return plane_truss(lower, upper, webs, ("CHS 88.9x5", "CHS 114.3x5", "CHS 48.3x3.2"), **tables)


def double_layer_grid(bays, **tables):
    upper = [[2 * i, 2 * j, 1.5] for i, j in product(range(bays + 1), repeat=2)]
    lower = [[2 * i + 1, 2 * j + 1, 0] for i, j in product(range(bays), repeat=2)]
    nodes, sections = upper + lower, {}
    for (i, p), (j, q) in product(enumerate(nodes), repeat=2):
        if i < j and abs(p[0] - q[0]) + abs(p[1] - q[1]) == 2:
            sections[i, j] = "CHS 76.1x4" if p[2] == q[2] else "CHS 48.3x3.2"
    given = {
        "domain": {"nodes": nodes, "bars": list(sections), "sections": list(sections.values()), "up": "z"},
        "support": [{"at": [2 * bays * i, 2 * bays * j, 1.5]} for i, j in product(range(2), repeat=2)],
        "load": [{"at": point, "force": [0, 0, -3]} for point in upper],
        "units": {"length": "m", "force": "kN"},
        "material": {"name": "S355"},
    }
    return truss.analyse(truss.Problem.from_dict(given | tables))
