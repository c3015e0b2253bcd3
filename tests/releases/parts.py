"""A client of the service, and the loopback peer that its deliveries and polls go to."""

import json
import threading
import time
import urllib.request
from collections.abc import Callable
from dataclasses import dataclass, field
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import Any, Self

# Stored addresses name this port, so the tests listen on it too. It lies below those that they otherwise use.
PEER_PORT = 9473
PEER = f"http://127.0.0.1:{PEER_PORT}"


def wait_until(holds: Callable[[], object]) -> None:
    deadline = time.monotonic() + 30
    while not holds():
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.05)


@dataclass
class Client:
    url: str
    token: str

    def text(self, method: str, path: str, body: object = "", headers: dict[str, str] | None = None) -> str:
        data = body if isinstance(body, str) else json.dumps(body)
        all_headers = {"Authorization": f"Bearer {self.token}", **(headers or {})}
        request = urllib.request.Request(self.url + path, data.encode() or None, all_headers, method=method)
        with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request, timeout=60) as reply:
            return str(reply.read().decode())

    def call(self, method: str, path: str, body: object = "", headers: dict[str, str] | None = None) -> dict[str, Any]:
        return dict(json.loads(self.text(method, path, body, headers) or "{}"))

    def items(self, path: str) -> list[dict[str, Any]]:
        return list(self.call("GET", path)["items"])


@dataclass
class Answer:
    # None never answers.
    status: int | None
    body: str = ""
    headers: dict[str, str] = field(default_factory=dict)


class Peer:
    """Answers each path as `answers` says, and any other with 201."""

    def __init__(self) -> None:
        self.answers: dict[str, Answer] = {}
        self.asked: list[str] = []
        self.closing = threading.Event()
        peer = self

        class Handler(BaseHTTPRequestHandler):
            def do_GET(self) -> None:
                peer.answer(self)

            def do_POST(self) -> None:
                self.rfile.read(int(self.headers["content-length"]))
                peer.answer(self)

            def log_message(self, *_: object) -> None:
                pass

        self.server = ThreadingHTTPServer(("127.0.0.1", PEER_PORT), Handler)

    def answer(self, request: BaseHTTPRequestHandler) -> None:
        answer = self.answers.get(request.path, Answer(201))
        self.asked.append(request.path)
        if answer.status is None:
            self.closing.wait()
            return
        request.send_response(answer.status)
        for name, value in answer.headers.items():
            request.send_header(name, value)
        request.end_headers()
        request.wfile.write(answer.body.encode())

    def __enter__(self) -> Self:
        threading.Thread(target=self.server.serve_forever).start()
        return self

    def __exit__(self, *_: object) -> None:
        self.closing.set()
        self.server.shutdown()
        self.server.server_close()
