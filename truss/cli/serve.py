"""truss serve"""

import errno
import logging
import mimetypes
import os
import socket
import threading
import webbrowser
from typing import Annotated

import typer

from truss.problem.errors import ProblemError, missing_extra


def command(
    port: Annotated[
        int,
        typer.Option(
            metavar="N",
            min=0,
            max=65535,
            help="Serve the page on this port of your computer. With 0, any free port is taken.",
        ),
    ] = 8765,
    no_browser: Annotated[
        bool, typer.Option("--no-browser", help="Print the address of the page, and do not open it in a browser.")
    ] = False,
) -> None:
    """Sketch a problem in the browser and watch the truss emerge. It serves this computer only."""
    try:
        import uvicorn

        from truss.web.app import make_app
    except ImportError as error:
        if (error.name or "").partition(".")[0] not in ("uvicorn", "starlette"):
            raise
        raise missing_extra("web", "truss serve") from None

    with socket.socket() as listener:
        try:
            if os.name == "posix":  # on Windows this would let two servers share the port
                listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            listener.bind(("127.0.0.1", port))
            listener.listen()
        except OSError as error:
            reason = "is already in use" if error.errno == errno.EADDRINUSE else f"cannot be used ({error.strerror})"
            raise ProblemError(
                f"port {port} {reason}. Choose another with --port, or --port 0 for any free one."
            ) from None
        port = listener.getsockname()[1]
        mimetypes.add_type("text/javascript", ".js")  # some Windows registries say otherwise, and modules then fail
        logging.getLogger("asyncio").setLevel(logging.ERROR)
        config = uvicorn.Config(
            make_app(port), log_level="warning", lifespan="off", ws="none", timeout_graceful_shutdown=1
        )
        print(f"truss is at http://127.0.0.1:{port}/ (Ctrl-C stops it)", flush=True)
        if not no_browser:
            threading.Thread(target=webbrowser.open, args=[f"http://127.0.0.1:{port}/"], daemon=True).start()
        try:
            uvicorn.Server(config).run([listener])
        except KeyboardInterrupt:
            return
