"""The routes. They serve the page alone, and may change with it."""

import asyncio
import json
import logging
import secrets
import threading
import time
from collections import OrderedDict
from collections.abc import AsyncIterator, Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any, TypeVar

from starlette.applications import Starlette
from starlette.requests import Request
from starlette.responses import JSONResponse, Response, StreamingResponse
from starlette.routing import Mount, Route
from starlette.staticfiles import StaticFiles
from starlette.types import ASGIApp

from gallery import style
from truss.design.model import Design
from truss.output.export import WRITERS
from truss.output.options import Options
from truss.output.toml_text import toml_text
from truss.problem import values
from truss.problem.errors import InfeasibleError, ProblemError, TrussError
from truss.reading.examples import example, example_names, example_text
from truss.reading.text_files import decode, parse_json, parse_toml
from truss.teaching.own_truss import score_truss
from truss.web import solving
from truss.web.guard import OwnPageOnly, TooLargeError, body_of
from truss.web.uploads import open_files

Result = TypeVar("Result")
DESIGNS_KEPT = 24
BASE64_OVERHEAD = 1.4
COLOURS = ("TENSION", "COMPRESSION", "IDLE", "INK", "SOFT", "FAINT", "PAPER", "LOAD")


def _error_event(error: Exception) -> solving.Event:
    if not isinstance(error, TrussError):
        logging.getLogger("truss").error("A request failed", exc_info=error)
        error = TrussError("Something went wrong in truss itself. The terminal has the details.")
    return {"type": "error", "message": str(error), "infeasible": isinstance(error, InfeasibleError)}


async def _json_of(request: Request) -> Any:
    return parse_json(decode(await body_of(request)))


class Service:
    def __init__(self) -> None:
        self.designs: OrderedDict[str, Design] = OrderedDict()
        # Two solvers, so that a new run need not wait for a cancelled one. One writer: matplotlib is not thread-safe.
        self.solvers, self.writer = ThreadPoolExecutor(2), ThreadPoolExecutor(1)

    async def _run_in_writer(self, work: Callable[[], Result]) -> Result:
        return await asyncio.get_running_loop().run_in_executor(self.writer, work)

    def _design(self, request: Request) -> Design:
        if (design := self.designs.get(request.path_params["id"])) is None:
            raise ProblemError("The server no longer has that design. Reload the page.")
        return design

    async def theme(self, _: Request) -> Response:
        colours = "".join(f"--{name.lower()}: {getattr(style, name)};" for name in COLOURS)
        return Response(f":root {{{colours}}}", media_type="text/css")

    async def examples(self, _: Request) -> Response:
        names = [name for name in example_names() if not solving.is_curved(parse_toml(example_text(name)))]
        return JSONResponse(await self._run_in_writer(lambda: {name: example(name).to_dict() for name in names}))

    async def open(self, request: Request) -> Response:
        content = await body_of(request)
        return JSONResponse(await self._run_in_writer(lambda: solving.opened(content).to_dict()))

    async def upload(self, request: Request) -> Response:
        wanted = parse_json(decode(await body_of(request, BASE64_OVERHEAD)))
        return JSONResponse(await self._run_in_writer(lambda: open_files(wanted)))

    async def problem(self, request: Request) -> Response:
        """Validates the tables from a link, which may be anything, and answers with the problem."""
        tables = await _json_of(request)
        return JSONResponse(await self._run_in_writer(lambda: solving.page_problem(tables).to_dict()))

    async def usual_rules(self, request: Request) -> Response:
        tables = await _json_of(request)
        return JSONResponse(await self._run_in_writer(lambda: solving.usual_rules_of(tables)))

    async def problem_file(self, request: Request) -> Response:
        tables = await _json_of(request)
        return Response(
            await self._run_in_writer(lambda: toml_text(solving.page_problem(tables).to_dict())),
            media_type="text/plain",
        )

    async def export(self, request: Request) -> Response:
        design, ending = (
            self._design(request),
            values.choice(f".{request.path_params['kind']}", WRITERS, "kind of file"),
        )
        options = Options(show_as=request.query_params.get("show_as"))
        options.require_only(WRITERS[ending].options, f"a {ending} file")
        content = await self._run_in_writer(lambda: WRITERS[ending].write(design, options))
        return Response(
            content, headers={"Truss-Cautions": json.dumps(options.cautions)}, media_type="application/octet-stream"
        )

    async def challenge(self, request: Request) -> Response:
        design, drawn = (
            self._design(request),
            values.table(await _json_of(request), ["nodes", "bars"], ["nodes", "bars"]),
        )
        deadline = time.monotonic() + solving.SECONDS
        score = await self._run_in_writer(
            lambda: score_truss(design, drawn["nodes"], drawn["bars"], lambda: time.monotonic() > deadline)
        )
        return JSONResponse({"ratio": score.ratio, "lines": score.lines, "truss": solving.scene_event(score.scene)})

    async def solve(self, request: Request) -> Response:
        """Streams a solve as a line of JSON for each event. It stops when the page hangs up."""
        wanted, loop, cancelled = await _json_of(request), asyncio.get_running_loop(), threading.Event()
        lines: asyncio.Queue[str | None] = asyncio.Queue()

        def emit(event: solving.Event | None) -> None:
            if not cancelled.is_set():
                loop.call_soon_threadsafe(lines.put_nowait, None if event is None else json.dumps(event) + "\n")

        def keep(design: Design) -> str:
            loop.call_soon_threadsafe(self._keep, key := secrets.token_hex(8), design)
            return key

        def work() -> None:
            try:
                if not cancelled.is_set():
                    design = solving.solve(wanted, emit, cancelled.is_set)
                    if not cancelled.is_set():
                        emit(solving.design_event(design, keep))
            except Exception as error:  # whatever happens, the page hears of it and the server lives on
                emit(_error_event(error))
            emit(None)

        async def stream() -> AsyncIterator[str]:
            try:
                self.solvers.submit(work)
                while (line := await lines.get()) is not None:
                    yield line
            finally:
                cancelled.set()

        return StreamingResponse(stream(), media_type="application/x-ndjson")

    def _keep(self, key: str, design: Design) -> None:
        self.designs[key] = design
        if len(self.designs) > DESIGNS_KEPT:
            self.designs.popitem(last=False)


def make_app(port: int) -> ASGIApp:
    def refuse(_: Request, error: Exception) -> Response:
        return JSONResponse(_error_event(error), 413 if isinstance(error, TooLargeError) else 422)

    service = Service()
    routes = [
        Route("/theme.css", service.theme),
        Route("/api/examples", service.examples),
        Route("/api/open", service.open, methods=["POST"]),
        Route("/api/upload", service.upload, methods=["POST"]),
        Route("/api/problem", service.problem, methods=["POST"]),
        Route("/api/usual-rules", service.usual_rules, methods=["POST"]),
        Route("/api/problem-file", service.problem_file, methods=["POST"]),
        Route("/api/solve", service.solve, methods=["POST"]),
        Route("/api/designs/{id}/challenge", service.challenge, methods=["POST"]),
        Route("/api/designs/{id}/{kind}", service.export),
        Mount("/", StaticFiles(directory=Path(__file__).with_name("static"), html=True)),
    ]
    return OwnPageOnly(Starlette(routes=routes, exception_handlers={TrussError: refuse}), port)
