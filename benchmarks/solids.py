"""What it costs to keep bars inside a solid: the time to test a pair of nodes, over that in an extruded outline.

python benchmarks/solids.py
"""

import time

import trimesh

from truss import Domain, Load, Problem
from truss.ground.candidates import AllPairs
from truss.layout.formulations import ground_for

GRID = (25, 25, 9)


def seconds_per_pair(domain):
    """Count the candidates one by one, which tests every pair of nodes against the domain."""
    ground = ground_for(Problem(domain, [], [Load([3, 0, 0], [0, -1, 0])]))
    ground.candidates.nearest()  # compiles
    pairs = AllPairs(ground.space, ground.candidates.nodes, ground.longest, overlaps=False)
    start, count = time.process_time(), pairs.count
    return len(ground.points), count, (time.process_time() - start) / (len(ground.points) ** 2 / 2)


if __name__ == "__main__":
    square = [[-3, -3], [3, -3], [3, 3], [-3, 3]]
    *_, plain = seconds_per_pair(Domain(GRID, outline=square, holes=[{"circle": [0, 0], "radius": 1}], depth=2))
    for around in (16, 64, 256):
        torus = trimesh.creation.torus(2, 1, around, around // 2)
        nodes, count, each = seconds_per_pair(Domain(GRID, solid=torus))
        print(
            f"torus of {len(torus.faces):,} faces: {nodes:,} nodes, {count:,} candidates, "
            f"{each * 1e6:.2f} µs a pair, {each / plain:.0f} times an extruded outline"
        )
