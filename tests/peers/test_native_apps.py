"""FCM against Google's own description of its request, and APNs over HTTP/2. PyJWT verifies both signatures."""

import datetime
import json
import queue
import socket
import ssl
import threading
import time
import uuid
from collections.abc import Iterator
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Any
from urllib.parse import parse_qs

import jwt
import pytest
from conftest import Service, running
from cryptography import x509
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import ec, rsa
from cryptography.hazmat.primitives.serialization import Encoding, NoEncryption, PrivateFormat
from googleapiclient.discovery_cache import get_static_doc
from h2.config import H2Configuration
from h2.connection import H2Connection
from h2.events import DataReceived, RequestReceived, StreamEnded

ALERT = (
    "<alert><identifier>1</identifier><msgType>Alert</msgType>"
    "<info><headline>Größe 1 &amp; 2</headline><web>https://w.example/1</web></info></alert>"
)
DEVICE = "ab" * 32
Requests = queue.Queue[tuple[dict[str, str], bytes]]


def pem(key: rsa.RSAPrivateKey | ec.EllipticCurvePrivateKey) -> str:
    return key.private_bytes(Encoding.PEM, PrivateFormat.PKCS8, NoEncryption()).decode()


def warn(service: Service, device: dict[str, str]) -> None:
    token = service.call("POST", "/v1/subscribers")["token"]
    service.call("POST", "/v1/devices", json.dumps(device), token)
    service.call("POST", "/v1/profiles", '<Profile name="Sizes"><XPath>//headline</XPath></Profile>', token)
    service.call("POST", "/v1/sources/s/documents", ALERT)


def departures(value: object, schema: dict[str, Any], schemas: dict[str, Any], path: str = "") -> list[str]:
    """Where a value is not as a discovery document describes it."""
    schema = schemas[schema["$ref"]] if "$ref" in schema else schema
    kinds = {"object": dict, "string": str, "boolean": bool, "any": object}
    if not isinstance(value, kinds[schema["type"]]) or value not in schema.get("enum", [value]):
        return [path]
    found = []
    for name, member in value.items() if isinstance(value, dict) and schema["type"] == "object" else []:
        described = schema.get("properties", {}).get(name, schema.get("additionalProperties"))
        found += departures(member, described, schemas, f"{path}/{name}") if described else [f"{path}/{name}"]
    return found


@pytest.fixture
def google() -> Iterator[tuple[str, Requests]]:
    requests: Requests = queue.Queue()

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self) -> None:
            head = {"path": self.path, "authorization": self.headers["authorization"]}
            requests.put((head, self.rfile.read(int(self.headers["content-length"]))))
            self.send_response(200)
            self.end_headers()
            self.wfile.write(b'{"access_token": "granted", "expires_in": 3599}')

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever).start()
        yield f"http://127.0.0.1:{server.server_port}", requests
        server.shutdown()


def test_fcm_gets_a_request_that_fits_googles_description(
    binary: str, tmp_path: Path, google: tuple[str, Requests]
) -> None:
    url, requests = google
    key = rsa.generate_private_key(65537, 2048)
    account = {"project_id": "floods", "client_email": "s@floods.example", "token_uri": url + "/token"}
    (tmp_path / "account.json").write_text(json.dumps(account | {"private_key": pem(key)}))
    with running(binary, tmp_path, "--fcm-credentials", "account.json", "--fcm-url", url) as service:
        warn(service, {"fcm": DEVICE})
        (_, grant), (head, body) = requests.get(timeout=60), requests.get(timeout=60)

    description = json.loads(get_static_doc("fcm", "v1"))
    method = description["resources"]["projects"]["resources"]["messages"]["methods"]["send"]
    form = parse_qs(grant.decode())
    claims = jwt.decode(form["assertion"][0], key.public_key(), ["RS256"], audience=url + "/token")
    assert form["grant_type"] == ["urn:ietf:params:oauth:grant-type:jwt-bearer"]
    assert (claims["iss"], claims["exp"] - claims["iat"]) == ("s@floods.example", 3600)
    assert claims["scope"] in method["scopes"]
    assert head == {"path": "/" + method["flatPath"].format(projectsId="floods"), "authorization": "Bearer granted"}

    request = json.loads(body)
    assert request["message"]["notification"] == {"title": "Sizes", "body": "Größe 1 & 2"}
    assert departures(request, method["request"], description["schemas"]) == []
    request["message"]["data"]["more"] = 0
    assert departures(request, method["request"], description["schemas"]) == ["/message/data/more"]


def write_certificate(folder: Path) -> None:
    """One that vouches for itself, as `localhost`."""
    key, now = ec.generate_private_key(ec.SECP256R1()), datetime.datetime.now(datetime.UTC)
    name = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, "localhost")])
    hour = datetime.timedelta(hours=1)
    builder = x509.CertificateBuilder(name, name, key.public_key(), 1, now - hour, now + hour)
    builder = builder.add_extension(x509.SubjectAlternativeName([x509.DNSName("localhost")]), critical=False)
    (folder / "server.pem").write_bytes(builder.sign(key, hashes.SHA256()).public_bytes(Encoding.PEM))
    (folder / "server.key").write_text(pem(key))


class Apple:
    """It speaks only HTTP/2, and takes only the pushes whose tokens its key has signed."""

    def __init__(self, folder: Path, key: ec.EllipticCurvePublicKey) -> None:
        write_certificate(folder)
        self.key = key
        self.tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        self.tls.load_cert_chain(folder / "server.pem", folder / "server.key")
        self.tls.set_alpn_protocols(["h2"])
        self.listener = socket.create_server(("127.0.0.1", 0))
        self.url = f"https://localhost:{self.listener.getsockname()[1]}"
        self.taken: Requests = queue.Queue()
        self.refused: Requests = queue.Queue()
        threading.Thread(target=self.listen, daemon=True).start()

    def listen(self) -> None:
        while True:
            threading.Thread(target=self.converse, args=(self.listener.accept()[0],), daemon=True).start()

    def converse(self, plain: socket.socket) -> None:
        connection = H2Connection(H2Configuration(client_side=False, header_encoding="utf-8"))
        connection.initiate_connection()
        heads: dict[Any, Any] = {}
        bodies: dict[Any, bytes] = {}
        with self.tls.wrap_socket(plain, server_side=True) as stream:
            while data := stream.recv(65536):
                for event in connection.receive_data(data):
                    if isinstance(event, RequestReceived):
                        heads[event.stream_id], bodies[event.stream_id] = dict(event.headers), b""
                    elif isinstance(event, DataReceived):
                        bodies[event.stream_id] += event.data
                    elif isinstance(event, StreamEnded):
                        status, body = self.answer(heads[event.stream_id], bodies[event.stream_id])
                        connection.send_headers(event.stream_id, [(":status", status)])
                        connection.send_data(event.stream_id, body, end_stream=True)
                stream.sendall(connection.data_to_send())

    def answer(self, head: dict[str, str], body: bytes) -> tuple[str, bytes]:
        token = head["authorization"].split()[1]
        try:
            claims = jwt.decode(token, self.key, ["ES256"], issuer="TEAM", options={"require": ["iat"]})
            is_valid = jwt.get_unverified_header(token)["kid"] == "KEY" and time.time() - claims["iat"] < 3600
        except jwt.InvalidTokenError:
            is_valid = False
        (self.taken if is_valid else self.refused).put((head, body))
        return ("200", b"") if is_valid else ("403", b'{"reason":"InvalidProviderToken"}')


def test_apns_gets_its_push_over_http2_once_the_operator_has_mended_the_key(binary: str, tmp_path: Path) -> None:
    wrong_key, key = (ec.generate_private_key(ec.SECP256R1()) for _ in range(2))
    apple = Apple(tmp_path, key.public_key())
    options = "--apns-key key.p8 --apns-key-id KEY --apns-team TEAM --apns-topic org.example.app --ca-file server.pem"

    (tmp_path / "key.p8").write_text(pem(wrong_key))
    with running(binary, tmp_path, *options.split(), "--apns-url", apple.url) as service:
        warn(service, {"apns": DEVICE})
        refused, _ = apple.refused.get(timeout=60)

    (tmp_path / "key.p8").write_text(pem(key))
    with running(binary, tmp_path, *options.split(), "--apns-url", apple.url):
        head, body = apple.taken.get(timeout=60)
    assert (head[":method"], head[":path"]) == ("POST", f"/3/device/{DEVICE}")
    assert (head["apns-topic"], head["apns-push-type"]) == ("org.example.app", "alert")
    assert str(uuid.UUID(head["apns-id"])) == refused["apns-id"]
    assert json.loads(body)["aps"]["alert"] == {"title": "Sizes", "body": "Größe 1 & 2"}
