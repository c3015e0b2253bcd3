"""What Tidings sends, as read by implementations that share no code with it."""

import base64
import email.policy
import json
import os
import queue
import time
from email.message import EmailMessage

import http_ece
import pytest
from aiosmtpd.controller import Controller
from aiosmtpd.smtp import SMTP, Envelope, Session
from conftest import Receiver, Service
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.serialization import Encoding, PublicFormat
from py_vapid import Vapid02
from standardwebhooks.webhooks import Webhook, WebhookVerificationError

FRAGMENT = "<n>Größe 1 &amp; 2</n>"


def base64url(data: bytes) -> str:
    return base64.urlsafe_b64encode(data).decode().rstrip("=")


def sign_up(service: Service) -> str:
    return str(service.call("POST", "/v1/admin/subscribers", '{"emails": ["me@example.org"]}')["token"])


def follow_and_publish(service: Service, token: str, address: str) -> None:
    query = "<XML-QL>WHERE <i>$x</> CONSTRUCT <n>$x</></XML-QL>"
    service.call("POST", "/v1/profiles", f'<Profile name="Sizes"><address>{address}</address>{query}</Profile>', token)
    service.call("POST", "/v1/sources/s/documents", "<i>Größe 1 &amp; 2</i>")


def test_http_ece_decrypts_a_push_and_py_vapid_accepts_its_signature(service: Service, receiver: Receiver) -> None:
    token, key, secret = sign_up(service), ec.generate_private_key(ec.SECP256R1()), os.urandom(16)
    public = key.public_key().public_bytes(Encoding.X962, PublicFormat.UncompressedPoint)
    keys = {"p256dh": base64url(public), "auth": base64url(secret)}
    service.call("POST", "/v1/devices", json.dumps({"endpoint": receiver.url + "/phone", "keys": keys}), token)
    follow_and_publish(service, token, "push:")

    headers, body = receiver.requests.get(timeout=60)
    push = json.loads(http_ece.decrypt(body, private_key=key, auth_secret=secret, version=headers["content-encoding"]))
    assert (push["notification"]["body"], push["notification"]["data"]["fragments"]) == ("Größe 1 & 2", [FRAGMENT])

    parts = dict(part.strip().split("=") for part in headers["authorization"].removeprefix("vapid ").split(","))
    assert parts["k"] == service.call("GET", "/v1/vapid-key")["key"]
    assert Vapid02.verify(f"vapid t={parts['t']},k={parts['k']}")
    claims = json.loads(base64.urlsafe_b64decode(parts["t"].split(".")[1] + "=="))
    assert (claims["aud"], claims["sub"]) == (receiver.url, "mailto:ops@example.org")
    assert 0 < claims["exp"] - time.time() <= 24 * 3600


def test_standardwebhooks_verifies_a_webhook_but_not_a_changed_one(service: Service, receiver: Receiver) -> None:
    token = sign_up(service)
    follow_and_publish(service, token, receiver.url + "/hook")
    headers, body = receiver.requests.get(timeout=60)
    webhook = Webhook(service.call("GET", "/v1/me", token=token)["webhook_secret"])
    assert webhook.verify(body, headers)["data"]["items"][0]["fragments"] == [FRAGMENT]
    with pytest.raises(WebhookVerificationError):
        webhook.verify(body + b" ", headers)


def test_aiosmtpd_takes_a_mail_that_pythons_parser_reads_without_defects(service: Service) -> None:
    mails: queue.Queue[bytes] = queue.Queue()

    class Handler:
        async def handle_DATA(self, _server: SMTP, _session: Session, envelope: Envelope) -> str:
            mails.put(envelope.original_content or b"")
            return "250 OK"

    server = Controller(Handler(), hostname="127.0.0.1", port=service.smtp_port)
    server.start()
    try:
        follow_and_publish(service, sign_up(service), "me@example.org")
        mail: EmailMessage = email.message_from_bytes(mails.get(timeout=60), policy=email.policy.default)
    finally:
        server.stop()
    parts = {part.get_content_type(): part.get_content() for part in mail.iter_parts()}
    assert [defect for part in mail.walk() for defect in part.defects] == []
    assert (mail["Subject"], mail["List-Unsubscribe-Post"]) == ("Sizes: Größe 1 & 2", "List-Unsubscribe=One-Click")
    assert "Größe 1 & 2" in parts["text/plain"]
    assert "Größe 1 &amp; 2" in parts["text/html"]
