"""What keeps other sites, and oversized requests, away from the local server."""

from starlette.datastructures import Headers, MutableHeaders
from starlette.requests import Request
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from truss.problem.errors import ProblemError

REQUEST_BYTES = 2 * 2**20
HEADERS = {
    "Content-Security-Policy": "default-src 'self'; frame-ancestors 'none'; base-uri 'none'; form-action 'none'",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}


class TooLargeError(ProblemError):
    pass


class OwnPageOnly:
    """Refuses a foreign Host (a name pointed at this computer) and a foreign Origin (another site's script)."""

    def __init__(self, app: ASGIApp, port: int) -> None:
        self.app = app
        self.hosts = {f"{name}:{port}".removesuffix(":80") for name in ("127.0.0.1", "localhost")}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return
        headers = Headers(scope=scope)
        host = headers.get("host", "").lower()
        foreign = headers.get("origin", f"http://{host}") != f"http://{host}"
        # A link from elsewhere may open the page, but nothing from elsewhere may reach the rest.
        foreign |= scope["path"] != "/" and headers.get("sec-fetch-site", "none") not in ("same-origin", "none")

        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(HEADERS)
            await send(message)

        refusal = PlainTextResponse("This server answers only its own page, on this computer.", 403)
        await (refusal if host not in self.hosts or foreign else self.app)(scope, receive, send_with_headers)


async def body_of(request: Request, overhead: float = 1.0) -> bytes:
    body = bytearray()
    async for chunk in request.stream():
        body += chunk
        if len(body) > overhead * REQUEST_BYTES:
            raise TooLargeError(
                f"The page takes files up to its limit of {REQUEST_BYTES // 2**20} MB. "
                "For more, run truss design in a terminal."
            )
    return bytes(body)
