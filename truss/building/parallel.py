"""Independent chains on all the cores. Each gives the same result whichever thread runs it, and when."""

import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from typing import TypeVar

from solvers.threads import cores
from truss.layout.solution import Stop

Result = TypeVar("Result")
LOOK_EVERY = 0.1  # seconds


def run_in_parallel(chains: Sequence[Iterator[Result]], stop: Stop, tick: Callable[[], object] = tuple) -> list[Result]:
    """Return the last result of each chain, or its latest if stopped. `stop` and `tick` run on this thread alone."""
    if not chains:
        return []
    latest = {0: next(chains[0])}  # compile or load here, where Ctrl-C and messages work
    halted = threading.Event()

    def run(number: int) -> None:
        while not halted.is_set() and (result := next(chains[number], None)) is not None:
            latest[number] = result

    with ThreadPoolExecutor(cores()) as pool:
        running = [] if stop() else [pool.submit(run, number) for number in range(len(chains))]
        try:
            while wait(running, LOOK_EVERY).not_done and not stop():
                tick()
        finally:
            halted.set()
    for future in running:
        future.result()
    return [latest[number] for number in sorted(latest)]
