"""An installation's short life, which fills every table, writes each form of stored JSON and leaves work undone."""

import base64
import json
from collections.abc import Callable
from typing import Any

from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.serialization import Encoding, PublicFormat
from parts import PEER, Answer, Client, Peer, wait_until

# These move with the clock, or as soon as the work that was left is taken up.
MOVING_FIELDS = ["next_digest", "next_poll"]
MOVING_WHEN_POLLED = ["health", "version", "latest"]


def encoded(data: bytes) -> str:
    return base64.urlsafe_b64encode(data).decode().rstrip("=")


def items_of(source: str, element: str = "n") -> str:
    return f'WHERE <i>$x</> IN "{source}" CONSTRUCT <{element}>$x</>'


def document(*values: str) -> str:
    return "<r>" + "".join(f"<i>{value}</i>" for value in values) + "</r>"


def feed(*numbers: int) -> Answer:
    entries = "".join(f'<entry><id>{n}</id><title>Story {n}</title><link href="/story/{n}"/></entry>' for n in numbers)
    headers = {"ETag": f'"{len(numbers)}"', "Last-Modified": "Sun, 01 Nov 2026 08:00:00 GMT"}
    return Answer(200, f'<feed xmlns="http://www.w3.org/2005/Atom">{entries}</feed>', headers)


def profile(name: str, query: str, mode: str) -> str:
    return f'<Profile name="{name}"><XML-QL>{query}</XML-QL><PushMode>{mode}</PushMode></Profile>'


def to(*addresses: str) -> str:
    return "<PushTo>" + "".join(f"<address>{address}</address>" for address in addresses) + "</PushTo>"


def every(unit: str, more: str = "") -> str:
    return f"<Every><PeriodType>{unit}</PeriodType>{more}</Every>"


class Story:
    def __init__(self, admin: Client, peer: Peer, export: Callable[[], str]) -> None:
        self.admin = admin
        self.peer = peer
        self.export = export
        self.callers = {"admin": admin}
        self.ids: dict[str, str] = {}
        self.phone_key = ec.generate_private_key(ec.SECP256R1())
        self.phone = {
            "private": encoded(self.phone_key.private_numbers().private_value.to_bytes(32)),
            "p256dh": encoded(self.phone_key.public_key().public_bytes(Encoding.X962, PublicFormat.UncompressedPoint)),
            "auth": encoded(bytes(range(16))),
        }

    def play(self) -> dict[str, Any]:
        """Gives what a test needs to know: tokens, ids, the phone's keys, and the release's own answers."""
        self.set_up_accounts()
        self.poll()
        self.deliver()
        self.hold()
        self.leave_documents_waiting()
        metrics = self.admin.text("GET", "/metrics").splitlines()
        return {
            "tokens": {name: caller.token for name, caller in self.callers.items()},
            "ids": self.ids,
            "phone": self.phone,
            "metrics": [line for line in metrics if line.startswith("# TYPE")],
            "answers": self.answers(),
        }

    def subscribe(self, name: str, emails: list[str]) -> Client:
        made = self.admin.call("POST", "/v1/admin/subscribers", {"emails": emails})
        self.ids[name] = made["id"]
        self.callers[name] = Client(self.admin.url, made["token"])
        return self.callers[name]

    def follow(self, owner: str, name: str, query: str, mode: str = "") -> str:
        """Gives the profile's path."""
        self.ids[name] = self.callers[owner].call("POST", "/v1/profiles", profile(name, query, mode))["id"]
        return f"/v1/profiles/{self.ids[name]}"

    def event(self, source: str, *values: str) -> None:
        self.admin.call("POST", f"/v1/sources/{source}/documents?wait=true", document(*values))

    def rows(self, table: str) -> list[dict[str, Any]]:
        rows = []
        head: dict[str, Any] = {}
        for line in map(json.loads, self.export().splitlines()):
            if isinstance(line, dict):
                head = line
            elif head["table"] == table:
                rows.append(dict(zip(head["columns"], line, strict=True)))
        return rows

    def set_up_accounts(self) -> None:
        reader = self.subscribe("reader", ["reader@example.org", "former@example.org"])
        reader.call("PATCH", "/v1/me", {"time_zone": "Asia/Yangon"})
        reader.call("POST", "/v1/me/tokens", {"label": "tablet"})
        reader.call("POST", "/v1/me/emails", {"address": "unconfirmed@example.org"})
        keys = {"p256dh": self.phone["p256dh"], "auth": self.phone["auth"]}
        device = reader.call("POST", "/v1/devices", {"endpoint": f"{PEER}/phone", "keys": keys, "label": "Téléphone"})
        self.ids["phone"] = device["id"]
        for email in self.rows("emails"):
            if email["address"] == "former@example.org":
                reader.text("POST", f"/email/unsubscribe/{email['unsubscribe_token']}")

        self.subscribe("sleeper", []).call("PATCH", "/v1/me", {"quiet_hours": {"start": "00:00", "end": "23:59"}})
        self.subscribe("suspended", [])
        self.follow("suspended", "unheard", items_of("events"))
        self.admin.call("PATCH", f"/v1/admin/subscribers/{self.ids['suspended']}", {"suspended": True})
        publisher = self.admin.call("POST", "/v1/admin/tokens", {"role": "publisher", "sources": ["events"]})
        self.callers["publisher"] = Client(self.admin.url, publisher["token"])

    def poll(self) -> None:
        """The feed has moved, lost a story that it had announced, and links to one that cannot be had yet."""
        query = 'WHERE <entry><id>$id</><title>$t</></> IN "feed" KEY $id CONSTRUCT <story>$t</>'
        self.follow("reader", "stories", query, to(f"{PEER}/stories"))
        self.follow("reader", "linked", items_of("feed", "linked"), to(f"{PEER}/stories"))
        self.peer.answers |= {
            "/old-feed": Answer(301, headers={"Location": "/feed"}),
            "/feed": feed(1),
            "/story/2": Answer(200, document("two")),
            "/story/3": Answer(503, headers={"Retry-After": "60"}),
            "/broken": Answer(500),
        }
        settings = {"title": "Town news", "url": f"{PEER}/old-feed", "poll_seconds": 1, "headers": {"X-Key": "secret"}}
        self.admin.call("PUT", "/v1/admin/sources/feed", settings | {"follow_links": True, "remember": True})
        self.admin.call("PUT", "/v1/admin/sources/broken", {"url": f"{PEER}/broken"})
        wait_until(lambda: self.admin.call("GET", "/v1/sources/feed")["version"])
        self.peer.answers["/feed"] = feed(2, 1)
        wait_until(lambda: self.peer.asked.count("/stories") == 2)
        self.peer.answers["/feed"] = feed(3)
        wait_until(lambda: self.peer.asked.count("/stories") == 3 and "/story/3" in self.peer.asked)

    def deliver(self) -> None:
        """Deliveries end up sent, failed, skipped, waiting for a retry, and in flight."""
        self.peer.answers |= {"/gone": Answer(410), "/retried": Answer(503), "/in-flight": Answer(None)}
        ntfy = (
            f'<PushTo><address token="tk_1">ntfy:{PEER}/ntfy/a</address><address>ntfy:{PEER}/ntfy/b</address></PushTo>'
        )
        self.follow("reader", "events", items_of("events"), to("push:", f"{PEER}/gone"))
        self.follow("reader", "ntfy", items_of("once"), ntfy)
        self.follow("reader", "mail", items_of("once"), to("reader@example.org", "former@example.org"))
        self.follow("reader", "retried", items_of("once"), to(f"{PEER}/retried", f"{PEER}/in-flight"))
        self.follow("reader", "retried digest", items_of("once"), every("second") + to(f"{PEER}/retried"))
        self.follow("reader", "stopped", 'WHERE <i>$x</> IN "once" CONSTRUCT <$x/>')
        deleted = self.follow("reader", "deleted", items_of("once"), every("day"))

        self.event("events", "a", "b", "c", "one too many")
        wait_until(lambda: self.admin.items("/v1/admin/deliveries?state=failed"))
        keyed = self.callers["publisher"].call(
            "POST", "/v1/sources/events/documents?wait=true", document("R&D 警報"), {"Idempotency-Key": "first"}
        )
        self.ids["keyed document"] = keyed["id"]
        self.event("once", "no name")
        self.callers["reader"].call("DELETE", deleted)
        self.callers["reader"].call("POST", f"/v1/devices/{self.ids['phone']}/test")
        wait_until(lambda: self.peer.asked.count("/phone") == 3)

        self.peer.answers["/phone"] = Answer(503)
        self.follow("reader", "urgent", items_of("urgent"), "<Urgent/>" + to(f"push:{self.ids['phone']}"))
        self.event("urgent", "flood")

        def has_waiting_digest() -> bool:
            return any(row["kind"] == "digest" for row in self.admin.items("/v1/admin/deliveries?state=pending"))

        wait_until(lambda: has_waiting_digest() and self.peer.asked.count("/phone") > 3)

    def hold(self) -> None:
        """Items wait for a period's end, for a paused profile, and for the end of quiet hours."""
        query = items_of("held")
        self.follow("reader", "digest", query, every("minute") + to(f"{PEER}/digest"))
        weekly = every(
            "week", "<PeriodSize>2</PeriodSize><On>Friday</On><At>07:30</At><TimeZone>Europe/Berlin</TimeZone>"
        )
        paused = self.follow("reader", "paused", query, weekly + to(f"{PEER}/paused"))
        self.follow("reader", "hourly", items_of("unused"), every("hour"))
        self.follow("reader", "daily", items_of("unused"), every("day", "<At>08:00</At>"))
        self.follow("reader", "monthly", items_of("unused"), every("month", "<On>31</On>"))
        self.follow("sleeper", "quiet", query, to(f"{PEER}/quiet"))
        self.event("held", "first")
        self.event("held", "second")
        self.callers["reader"].call("PATCH", paused, {"paused": True})

    def leave_documents_waiting(self) -> None:
        """Behind a document that takes hours within this run's budget, a version waits, and its profile is edited."""
        self.admin.call("PUT", "/v1/admin/sources/versions", {"title": "Timetable", "strict": True})
        edited = self.follow("reader", "versions", items_of("versions", "before"), to(f"{PEER}/versions"))
        self.admin.call("PUT", "/v1/sources/versions/document?wait=true", document("old"))
        wait_until(lambda: "/versions" in self.peer.asked)

        slow = '<Profile><XPath source="slow">//i[//i[//i[//i[//none]]]]</XPath></Profile>'
        self.ids["slow"] = self.callers["sleeper"].call("POST", "/v1/profiles", slow)["id"]
        self.admin.call("POST", "/v1/sources/slow/documents", document(*[""] * 400))
        self.admin.call("PUT", "/v1/sources/versions/document", document("old", "waiting"))
        after = profile("versions", items_of("versions", "after"), to(f"{PEER}/versions"))
        self.callers["reader"].call("PUT", edited, after)
        assert self.admin.call("GET", "/v1/admin/stats")["backlog"] == 2

    def answers(self) -> list[dict[str, Any]]:
        asked = [("reader", path) for path in ["/v1/vapid-key", "/v1/me", "/v1/devices", "/v1/me/tokens"]]
        asked += [("admin", path) for path in ["/v1/admin/subscribers", "/v1/admin/tokens"]]
        asked += [("reader", "/v1/sources/versions/outline")]
        asked += [("reader", f"/v1/inbox/{item['id']}") for item in self.callers["reader"].items("/v1/inbox")]
        for stored in self.admin.items("/v1/admin/profiles"):
            if stored["id"] != self.ids["slow"]:
                asked.append(("admin", f"/v1/admin/profiles/{stored['id']}"))
        for source in self.admin.items("/v1/admin/sources"):
            asked.append(("admin", f"/v1/admin/sources/{source['name']}"))
        for delivery in self.admin.items("/v1/admin/deliveries"):
            if delivery["state"] != "pending":
                asked.append(("admin", f"/v1/admin/deliveries/{delivery['id']}"))

        answers = []
        for caller, path in asked:
            answer = self.callers[caller].call("GET", path)
            moving = MOVING_FIELDS + (MOVING_WHEN_POLLED if answer.get("polled") else [])
            still = {name: value for name, value in answer.items() if name not in moving}
            answers.append({"caller": caller, "path": path, "answer": still})
        return answers
