"""WebSub, against the hub of Flask-WebSub."""

import base64
import json
import threading
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import pytest
from celery import Celery
from conftest import Service, eventually
from flask import Flask
from flask_websub.hub import Hub, SQLite3HubStorage
from werkzeug.serving import make_server

LEASE_SECONDS = 4


def feed(*titles: str) -> str:
    entries = "".join(f"<entry><id>{title}</id><title>{title}</title></entry>" for title in titles)
    return f'<feed xmlns="http://www.w3.org/2005/Atom">{entries}</feed>'


@dataclass
class Publisher:
    hub: Hub
    url: str
    subscriptions: int = 0

    def links(self) -> dict[str, str]:
        return {"Link": f'<{self.url}/hub>; rel="hub", <{self.url}/feed>; rel="self"'}

    def push(self, content: str) -> None:
        update = {"headers": self.links(), "content": base64.b64encode(content.encode()).decode()}
        # Celery's guard is for the whole process, so it would trip while the hub's thread verifies a subscription.
        self.hub.send_change_notification.delay(self.url + "/feed", update).get(disable_sync_subtasks=False)

    def count_subscription(self, *_: object) -> None:
        self.subscriptions += 1


@pytest.fixture
def publisher(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> Iterator[Publisher]:
    monkeypatch.setenv("no_proxy", "*")
    celery = Celery(broker="memory://")
    celery.conf.task_always_eager = True
    app = Flask(__name__)
    app.config.update(HUB_MIN_LEASE_SECONDS=1, HUB_DEFAULT_LEASE_SECONDS=1, HUB_MAX_LEASE_SECONDS=LEASE_SECONDS)
    hub = Hub(SQLite3HubStorage(str(tmp_path / "hub.sqlite3")), celery)
    app.register_blueprint(hub.build_blueprint(url_prefix="/hub"))
    server = make_server("127.0.0.1", 0, app, threaded=True)

    publisher = Publisher(hub, f"http://127.0.0.1:{server.port}")
    hub.register_validator(publisher.count_subscription)
    app.add_url_rule("/feed", "feed", lambda: (feed("old"), publisher.links()))
    threading.Thread(target=server.serve_forever).start()
    yield publisher
    server.shutdown()


def test_a_hub_verifies_pushes_and_renews_a_subscription(service: Service, publisher: Publisher) -> None:
    token = service.call("POST", "/v1/admin/subscribers", "{}")["token"]
    service.call("POST", "/v1/profiles", "<Profile><XPath>//entry/title/text()</XPath></Profile>", token)
    service.call("PUT", "/v1/admin/sources/s", json.dumps({"url": publisher.url + "/feed"}))

    def inbox() -> list[list[str]]:
        return [item["fragments"] for item in service.call("GET", "/v1/inbox", token=token)["items"]]

    eventually(lambda: list(publisher.hub.storage.get_callbacks(publisher.url + "/feed")))
    publisher.push(feed("first", "old"))
    assert eventually(inbox) == [["first"]]

    # By then the first lease is over.
    eventually(lambda: publisher.subscriptions >= 3)
    eventually(lambda: list(publisher.hub.storage.get_callbacks(publisher.url + "/feed")))
    publisher.push(feed("second"))
    assert eventually(lambda: inbox()[:-1]) == [["second"]]
    assert service.call("GET", "/v1/admin/sources/s")["subscription"]["error"] is None
