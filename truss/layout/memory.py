"""Whether a solve can fit in memory, judged before it starts."""

import os
import sys
from contextlib import suppress
from pathlib import Path

from truss.layout.programs.many_cases import uses_schur_complement
from truss.layout.unknowns import Unknowns
from truss.problem.errors import ProblemError, counted

# Each is on the low side of what the benchmarks take, so that nothing is refused that could have run.
BARS_PER_UNKNOWN = 2.5
BYTES_PER_BAR_AND_CASE = 700
FILL, FILL_POWER = 2.0, 1.55  # a factor's entries, for one case, by the unknowns
GROUP_LIMITS = "/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"


def needed_bytes(unknowns: Unknowns, tolerance: float) -> float:
    size, cases = unknowns.loads.shape
    bars = round(BARS_PER_UNKNOWN * size)
    if uses_schur_complement(unknowns, bars, tolerance):
        entries = float(cases * size**2 + bars**2)
    else:
        entries = FILL * size**FILL_POWER * cases**2
    return 8 * entries + BYTES_PER_BAR_AND_CASE * bars * cases


def memory_bytes() -> float:
    """Return the computer's memory or this process's least limit, or infinity where that cannot be told."""
    limits = [float("inf")]
    if sys.platform != "win32":
        import resource

        limits += [os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES"), resource.getrlimit(resource.RLIMIT_AS)[0]]
    for path in GROUP_LIMITS:
        with suppress(OSError, ValueError):
            limits.append(int(Path(path).read_text()))
    return min(limit for limit in limits if limit > 0)


def require_memory(unknowns: Unknowns, tolerance: float) -> None:
    ground, cases = unknowns.ground, unknowns.loads.shape[1]
    # Only the pairs of a ground structure fill the factor so; a list of bars under a few cases may be far sparser.
    if ground.problem.domain.bars is not None and not uses_schur_complement(
        unknowns, ground.candidates.count, tolerance
    ):
        return
    if (needed := needed_bytes(unknowns, tolerance)) > (available := memory_bytes()):
        or_fewer = " or fewer cases" if cases > 1 else ""
        raise ProblemError(
            f"{counted(len(ground.points), 'node')} under {counted(cases, 'case')} need over {needed / 1e9:,.1f} GB, "
            f"and there are {available / 1e9:,.1f} GB. Use a coarser grid{or_fewer}: half the nodes "
            "take about a third of the memory."
        )
