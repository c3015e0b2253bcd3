"""The real binary, and a loopback server that records what it is sent."""

import json
import os
import queue
import socket
import subprocess
import threading
import time
import urllib.request
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Any, TypeVar

import pytest

ADMIN_TOKEN = "admin-token-for-tests"
Found = TypeVar("Found")


@pytest.fixture
def binary() -> str:
    return os.environ.get("TIDINGS_BINARY", str(Path(__file__).parents[2] / "target/debug/tidings"))


@dataclass
class Service:
    url: str
    smtp_port: int

    def call(self, method: str, path: str, body: str = "", token: str = ADMIN_TOKEN) -> dict[str, Any]:
        headers = {"Authorization": f"Bearer {token}"}
        request = urllib.request.Request(self.url + path, body.encode() or None, headers, method=method)
        with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request, timeout=60) as reply:
            return dict(json.load(reply))


@contextmanager
def running(binary: str, folder: Path, *more: str) -> Iterator[Service]:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        smtp_port = probe.getsockname()[1]
    arguments = (
        f"serve --listen 127.0.0.1:0 --admin-token {ADMIN_TOKEN} --allow-private-targets"
        f" --contact mailto:ops@example.org --mail-from news@example.org"
        f" --smtp-host 127.0.0.1 --smtp-port {smtp_port} --smtp-tls none"
    )
    command = [binary, *arguments.split(), *more]
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True) as process:
        assert process.stdout
        try:
            yield Service(process.stdout.readline().split()[-1], smtp_port)
        finally:
            process.terminate()


@pytest.fixture
def service(binary: str, tmp_path: Path) -> Iterator[Service]:
    with running(binary, tmp_path) as started:
        yield started


def eventually(look: Callable[[], Found]) -> Found:
    """The deadline only keeps a failure from hanging."""
    deadline = time.monotonic() + 60
    while not (found := look()):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return found


@dataclass
class Receiver:
    url: str
    requests: queue.Queue[tuple[dict[str, str], bytes]]


@pytest.fixture
def receiver() -> Iterator[Receiver]:
    requests: queue.Queue[tuple[dict[str, str], bytes]] = queue.Queue()

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self) -> None:
            headers = {name.lower(): value for name, value in self.headers.items()}
            requests.put((headers, self.rfile.read(int(headers["content-length"]))))
            self.send_response(201)
            self.end_headers()

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever).start()
        yield Receiver(f"http://127.0.0.1:{server.server_port}", requests)
        server.shutdown()
