"""Serves the page. A browser asks for what is new when it is ready, so nothing queues for it."""

from __future__ import annotations

import json
import socket
import socketserver
import sys
import threading
from http.server import BaseHTTPRequestHandler
from importlib import resources
from ipaddress import ip_address
from typing import Any
from urllib.parse import urlsplit

from pulseox._util.messages import say
from pulseox.live._display.screen import Screen

_FILES = {
    "/": ("index.html", "text/html"),
    "/monitor.css": ("monitor.css", "text/css"),
    "/monitor.js": ("monitor.js", "text/javascript"),
    "/alerts.js": ("alerts.js", "text/javascript"),
    "/charts.js": ("charts.js", "text/javascript"),
}
_HEADERS = {
    "Cache-Control": "no-store",
    "Content-Security-Policy": "default-src 'self'; img-src data:; frame-ancestors 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}
_POLL_SECONDS = 0.25
_MOST_CONNECTIONS = 64


def own_names(host: str, address: str) -> set[str]:
    """What a browser may call a server that was started on `host` and reached at `address`."""
    address = address.removeprefix("::ffff:").partition("%")[0]
    names = {host.lower(), address}
    if ip_address(address).is_loopback:
        names.add("localhost")
    else:
        machine = socket.gethostname().lower()
        names |= {machine, f"{machine.partition('.')[0]}.local"}
    return names


class _Handler(BaseHTTPRequestHandler):
    server: PageServer
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True
    timeout = 10

    def do_GET(self) -> None:
        path, _, query = self.path.partition("?")
        if not self._addressed_to_us():
            # Another site's page could otherwise read ours, by pointing its own name here.
            self._send(403, f"This monitor answers only at {self.server.url}\n".encode())
        elif path == "/state":
            state = self.server.screen.since(query, _POLL_SECONDS)
            self._send(200, json.dumps(state, allow_nan=False).encode(), "application/json")
        elif path in _FILES:
            name, kind = _FILES[path]
            self._send(
                200, (resources.files("pulseox.live._display") / "page" / name).read_bytes(), kind
            )
        else:
            self._send(404, b"There is one page, at /\n")

    def _addressed_to_us(self) -> bool:
        hosts = self.headers.get_all("Host", [])
        try:
            name = urlsplit(f"//{hosts[0]}").hostname if len(hosts) == 1 else None
        except ValueError:
            return False
        return name in own_names(self.server.host, self.connection.getsockname()[0])

    def _send(self, status: int, body: bytes, kind: str = "text/plain") -> None:
        self.send_response(status)
        length = {"Content-Type": f"{kind}; charset=utf-8", "Content-Length": str(len(body))}
        for name, value in {**_HEADERS, **length}.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, format: str, *args: Any) -> None:
        pass


class PageServer(socketserver.ThreadingTCPServer):
    """Listens from when it is made, and answers once it has a screen to `show`."""

    daemon_threads = True
    allow_reuse_address = sys.platform != "win32"  # there it would let two servers share a port
    request_queue_size = 32
    screen: Screen

    def __init__(self, host: str, port: int) -> None:
        self.host = host
        self.address_family = socket.AF_INET6 if ":" in host else socket.AF_INET
        self._open: set[socket.socket] = set()
        self._thread: threading.Thread | None = None
        try:
            super().__init__((host, port), _Handler)
        except (OSError, TypeError) as error:
            cause = getattr(error, "strerror", None) or error
            raise OSError(
                f"cannot listen on {host}, port {port} ({cause}); "
                + say("choose another {host} or {port}")
            ) from error

    @property
    def url(self) -> str:
        """Where the page is."""
        host = "localhost" if self.host in ("0.0.0.0", "::") else self.host
        return f"http://{f'[{host}]' if ':' in host else host}:{self.server_address[1]}/"

    @property
    def private(self) -> bool:
        """Whether only this computer can reach it."""
        return ip_address(str(self.server_address[0])).is_loopback

    def show(self, screen: Screen) -> None:
        """Starts to answer."""
        self.screen = screen
        self._thread = threading.Thread(
            target=self.serve_forever, args=(0.05,), name="pulseox-server", daemon=True
        )
        self._thread.start()

    def verify_request(self, request: Any, client_address: Any) -> bool:
        self._open.add(request)
        return len(self._open) <= _MOST_CONNECTIONS

    def close_request(self, request: Any) -> None:
        self._open.discard(request)
        super().close_request(request)

    def handle_error(self, request: Any, client_address: Any) -> None:
        if not isinstance(sys.exc_info()[1], OSError):  # a browser may leave at any time
            super().handle_error(request, client_address)

    def server_close(self) -> None:
        if self._thread is not None:
            self.shutdown()
        for connection in self._open.copy():
            self.shutdown_request(connection)
        super().server_close()
