"""Running many cases on any executor. A case's files come back as bytes, so workers need share no disk."""

import hashlib
import json
import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import BrokenExecutor, Executor, Future, ProcessPoolExecutor, as_completed
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

from truss.output.safe_saving import write_files
from truss.problem.errors import InfeasibleError, ProblemError, TrussError, missing_extra, printable

Files = dict[str, bytes]
STAMP = "inputs.json"


@dataclass(frozen=True)
class Task:
    """One case to run: `work(**inputs)` gives its files. The inputs are plain JSON, and identify the result."""

    work: Callable[..., Files]
    inputs: dict[str, Any]

    @property
    def key(self) -> str:
        return hashlib.sha256(json.dumps([_release(), self.work.__name__, self.inputs]).encode()).hexdigest()


@dataclass(frozen=True)
class Outcome:
    """One case of a gallery or a sweep: the folder with its files, or the error that it ended in."""

    name: str
    folder: Path
    reused: bool = False
    error: TrussError | None = None


Report = Callable[[Outcome], object]


@cache
def _release() -> str:
    return version("truss-design")


def _attempt(task: Task) -> Files | TrussError:
    try:
        return task.work(**task.inputs)
    except TrussError as error:
        return (InfeasibleError if isinstance(error, InfeasibleError) else ProblemError)(str(error))
    except Exception as error:  # one case must not lose the others, whatever went wrong in it
        return TrussError(f"{type(error).__name__}: {error}")


def _is_current(task: Task, folder: Path) -> bool:
    try:
        stamp = json.loads((folder / STAMP).read_bytes())
        return stamp["key"] == task.key and all(
            _digest((folder / name).read_bytes()) == d for name, d in stamp["files"].items()
        )
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        return False


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def run_tasks(
    tasks: Mapping[str, Task], out: Path, executor: Executor | None, report: Report | None
) -> dict[str, Outcome]:
    """Runs the tasks whose results are not in `out` yet, and saves each result as it arrives."""
    outcomes: dict[str, Outcome] = {}

    def settle(name: str, result: Files | TrussError | None) -> None:
        if isinstance(result, dict):
            stamp = {"key": tasks[name].key, "files": {file: _digest(content) for file, content in result.items()}}
            write_files(out / name, {**result, STAMP: json.dumps(stamp)})
        outcomes[name] = Outcome(name, out / name, result is None, result if isinstance(result, TrussError) else None)
        if report:
            report(outcomes[name])

    futures: dict[Future[Files | TrussError], str] = {}
    try:
        for name, task in tasks.items():
            if _is_current(task, out / name):
                settle(name, None)
            elif executor is None:
                settle(name, _attempt(task))
            else:
                futures[executor.submit(_attempt, task)] = name
        for future in as_completed(futures):
            settle(futures[future], _result(future, tasks[futures[future]], executor))
    finally:
        for future in futures:
            future.cancel()
    return {name: outcomes[name] for name in tasks}


def _result(future: "Future[Files | TrussError]", task: Task, executor: Executor | None) -> Files | TrussError:
    try:
        try:
            return future.result()
        except BrokenExecutor:
            if not isinstance(executor, ProcessPoolExecutor):
                raise
            # One worker's death fails every waiting case, so each gets a process of its own.
            with processes(1) as alone:
                return alone.submit(_attempt, task).result()
    except Exception as error:
        return TrussError(f"its worker died, perhaps for lack of memory ({type(error).__name__}).")


@contextmanager
def processes(count: int) -> Iterator[Executor]:
    """Opens a pool whose workers leave Ctrl-C to us, and end when we do."""
    before = set(multiprocessing.active_children())
    pool = ProcessPoolExecutor(count, multiprocessing.get_context("spawn"), _start_worker)
    try:
        yield pool
    except BaseException:
        for worker in set(multiprocessing.active_children()) - before:
            worker.terminate()
        raise
    finally:
        pool.shutdown(cancel_futures=True)


def _start_worker() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    """Ends this worker when its parent dies, as it would otherwise wait for the next case for ever."""
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


@contextmanager
def dask_cluster(address: str) -> Iterator[Executor]:
    try:
        from distributed import Client
    except ImportError:
        raise missing_extra("dask", "--dask") from None
    try:
        client = Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ProblemError(printable(f"--dask: no cluster answers at {address} ({error}).")) from None
    with client:
        if not client.nthreads():
            raise ProblemError(f"--dask: the cluster at {address} has no workers.")
        yield client.get_executor(pure=False)
