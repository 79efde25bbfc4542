"""A web server for looking at a rendered folder on this machine only."""

import sys
from contextlib import suppress
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Any

from scarcity_monitor.errors import InputError

_LOOPBACK = "127.0.0.1"


class _Handler(SimpleHTTPRequestHandler):
    def end_headers(self) -> None:
        self.send_header("Cache-Control", "no-cache")  # a reload shows the newest render
        super().end_headers()

    def log_message(self, format: str, *arguments: Any) -> None:
        pass


def preview_server(folder: Path, port: int = 0) -> ThreadingHTTPServer:
    """A server that is bound but not yet serving. Port 0 takes any free one."""
    if not (folder / "index.html").is_file():
        raise InputError(f"{folder}: no index.html to preview; render first")
    try:
        return ThreadingHTTPServer((_LOOPBACK, port), partial(_Handler, directory=str(folder)))
    except (OSError, OverflowError) as error:
        raise InputError(f"port {port}: {error}; choose another") from None


def serve(folder: Path, port: int = 8000) -> None:
    """Serve `folder` until interrupted."""
    with preview_server(folder, port) as server, suppress(KeyboardInterrupt):
        print(f"http://{_LOOPBACK}:{server.server_port}/", flush=True)
        print("Press Ctrl+C to stop.", file=sys.stderr)
        server.serve_forever()
