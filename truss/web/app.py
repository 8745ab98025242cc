"""The routes. They serve the page alone, and may change with it."""

import asyncio
import json
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

from starlette.applications import Starlette
from starlette.requests import Request
from starlette.responses import JSONResponse, Response, StreamingResponse
from starlette.routing import Mount, Route
from starlette.staticfiles import StaticFiles
from starlette.types import ASGIApp

from gallery import markers, style
from truss.design.model import Design
from truss.output.export import WRITERS
from truss.output.options import Options
from truss.output.toml_text import toml_text
from truss.problem import values
from truss.problem.errors import ProblemError, TrussError
from truss.problem.model import with_notes
from truss.reading.text_files import decode, parse_json
from truss.teaching.own_truss import score_truss
from truss.web import problems, solving
from truss.web.events import scene_event
from truss.web.guard import OwnPageOnly, TooLargeError, body_of
from truss.web.runs import Runs, error_event
from truss.web.uploads import open_files
from truss.web.wording import reword

Result = TypeVar("Result")
BASE64_OVERHEAD = 1.4
COLOURS = ("TENSION", "COMPRESSION", "IDLE", "INK", "SOFT", "FAINT", "PAPER", "LOAD")


async def _json_of(request: Request) -> Any:
    return parse_json(decode(await body_of(request)))


class Service:
    def __init__(self) -> None:
        self.runs = Runs()
        self.writer = ThreadPoolExecutor(1)  # matplotlib is not thread-safe

    async def _run_in_writer(self, work: Callable[[], Result]) -> Result:
        return await asyncio.get_running_loop().run_in_executor(self.writer, work)

    def _design(self, request: Request) -> Design:
        if (design := self.runs.find_design(request.path_params["id"])) is None:
            raise ProblemError("The server no longer has that design. Reload the page.")
        return design

    async def theme(self, _: Request) -> Response:
        colours = "".join(f"--{name.lower()}: {getattr(style, name)};" for name in COLOURS)
        return Response(f":root {{{colours}--held: {markers.HELD};}}", media_type="text/css")

    async def examples(self, _: Request) -> Response:
        return JSONResponse(await self._run_in_writer(problems.list_examples))

    async def materials(self, _: Request) -> Response:
        return JSONResponse(problems.list_materials())

    async def open(self, request: Request) -> Response:
        content = await body_of(request)
        return JSONResponse(await self._run_in_writer(lambda: problems.opened(content).to_dict()))

    async def upload(self, request: Request) -> Response:
        wanted = parse_json(decode(await body_of(request, BASE64_OVERHEAD)))
        return JSONResponse(await self._run_in_writer(lambda: open_files(wanted)))

    async def problem(self, request: Request) -> Response:
        """Validate the tables from a link, which may be anything, and answer with the problem."""
        tables = await _json_of(request)
        return JSONResponse(await self._run_in_writer(lambda: problems.page_problem(tables).to_dict()))

    async def usual_rules(self, request: Request) -> Response:
        tables = await _json_of(request)
        return JSONResponse(await self._run_in_writer(lambda: problems.usual_rules_of(tables)))

    async def problem_file(self, request: Request) -> Response:
        tables = await _json_of(request)
        return Response(
            await self._run_in_writer(lambda: toml_text(problems.page_problem(tables).to_dict())),
            media_type="text/plain",
        )

    async def export(self, request: Request) -> Response:
        design, ending = (
            self._design(request),
            values.choice(f".{request.path_params['kind']}", WRITERS, "kind of file"),
        )
        if (title := request.query_params.get("title")) is not None:  # so that a new title needs no new search
            design = replace(design, problem=with_notes(replace(design.problem, title=title), design.problem.notes))
        options = Options(show_as=request.query_params.get("show_as"))
        options.require_only(WRITERS[ending].options, f"a {ending} file")
        content = await self._run_in_writer(lambda: WRITERS[ending].write(design, options))
        return Response(
            content,
            headers={"Truss-Cautions": json.dumps([reword(text) for text in options.cautions])},
            media_type="application/octet-stream",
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
        return JSONResponse(
            {"ratio": score.ratio, "lines": [reword(line) for line in score.lines], "truss": scene_event(score.scene)}
        )

    async def solve(self, request: Request) -> Response:
        """Stream a run as a line of JSON for each event. It stops when the page hangs up."""
        return StreamingResponse(self.runs.stream(await _json_of(request)), media_type="application/x-ndjson")

    async def finish(self, request: Request) -> Response:
        """End a run early, so that its stream brings the best truss so far."""
        self.runs.finish(request.path_params["id"])
        return JSONResponse({})


def make_app(port: int) -> ASGIApp:
    def refuse(_: Request, error: Exception) -> Response:
        return JSONResponse(error_event(error), 413 if isinstance(error, TooLargeError) else 422)

    service = Service()
    routes = [
        Route("/theme.css", service.theme),
        Route("/api/examples", service.examples),
        Route("/api/materials", service.materials),
        Route("/api/open", service.open, methods=["POST"]),
        Route("/api/upload", service.upload, methods=["POST"]),
        Route("/api/problem", service.problem, methods=["POST"]),
        Route("/api/usual-rules", service.usual_rules, methods=["POST"]),
        Route("/api/problem-file", service.problem_file, methods=["POST"]),
        Route("/api/solve", service.solve, methods=["POST"]),
        Route("/api/runs/{id}/finish", service.finish, methods=["POST"]),
        Route("/api/designs/{id}/challenge", service.challenge, methods=["POST"]),
        Route("/api/designs/{id}/{kind}", service.export),
        Mount("/", StaticFiles(directory=Path(__file__).with_name("static"), html=True)),
    ]
    return OwnPageOnly(Starlette(routes=routes, exception_handlers={TrussError: refuse}), port)
