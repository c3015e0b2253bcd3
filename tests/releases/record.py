"""Records what a release stores and offers: `record.py BINARY FOLDER`.

It plays story.py against that release's binary, once on SQLite and once on PostgreSQL, and kills it in mid-work.
What it writes is never edited afterwards. `tests/service/releases` opens it with the current code.
"""

import gzip
import json
import os
import socket
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from parts import Client, Peer, wait_until
from story import Story

COMMANDS = ["serve", "match", "check", "token", "export", "import"]
NOBODY = 65534


def run(*command: str | Path) -> str:
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def write_json(path: Path, value: object) -> None:
    path.write_text(json.dumps(value, indent=1, ensure_ascii=False) + "\n")


@contextmanager
def serving(binary: str, database: str) -> Iterator[Client]:
    """Gives an admin's client, and ends with `kill -9`."""
    # A port that is bound but does not listen is a mail relay that is down.
    with socket.socket() as relay:
        relay.bind(("127.0.0.1", 0))
        options = (
            f"--listen 127.0.0.1:0 --database {database} --public-url https://tidings.example --allow-private-targets"
            f" --smtp-host 127.0.0.1 --smtp-port {relay.getsockname()[1]} --smtp-tls none"
            f" --mail-from news@tidings.example --max-news 3 --send-timeout 10m --budget-steps {10**15}"
        )
        with subprocess.Popen([binary, "serve", *options.split()], stdout=subprocess.PIPE, text=True) as process:
            try:
                assert process.stdout
                greeting = [process.stdout.readline().split()[-1] for _ in range(4)]
                yield Client(url=greeting[0], token=greeting[-1])
            finally:
                process.kill()


@contextmanager
def postgres() -> Iterator[str]:
    programs = max(Path("/usr/lib/postgresql").glob("*/bin"))
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = str(probe.getsockname()[1])
    with tempfile.TemporaryDirectory() as folder:
        settings: dict[str, Any] = {"cwd": folder, "stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        if os.geteuid() == 0:
            os.chown(folder, NOBODY, NOBODY)
            settings["user"] = NOBODY
        making = ["-D", "data", "-U", "tidings", "-A", "trust", "-E", "UTF8", "--no-locale"]
        subprocess.run([programs / "initdb", *making], check=True, **settings)

        starting = ["-D", "data", "-h", "127.0.0.1", "-p", port, "-k", ""]
        with subprocess.Popen([programs / "postgres", *starting], **settings) as server:
            try:
                asking = [str(programs / "pg_isready"), "-q", "-h", "127.0.0.1", "-p", port, "-U", "tidings"]
                wait_until(lambda: subprocess.run(asking).returncode == 0)
                yield f"postgres://tidings@127.0.0.1:{port}/postgres"
            finally:
                server.terminate()


def record_installation(binary: str, database: str, folder: Path) -> None:
    folder.mkdir(parents=True)

    def export() -> str:
        return run(binary, "export", "--database", database)

    with Peer() as peer, serving(binary, database) as admin:
        facts = Story(admin, peer, export).play()
    write_json(folder / "facts.json", facts)
    (folder / "export.jsonl").write_text(export())


def record_interface(binary: str, folder: Path) -> None:
    (folder / "help").mkdir(parents=True)
    for command in COMMANDS:
        (folder / "help" / f"{command}.txt").write_text(run(binary, command, "--help"))

    with tempfile.TemporaryDirectory() as scratch, serving(binary, f"sqlite://{scratch}/tidings.db") as admin:
        (folder / "openapi.json").write_text(admin.text("GET", "/openapi.json") + "\n")


def main(binary: str, folder: Path) -> None:
    record_interface(binary, folder)

    with tempfile.TemporaryDirectory() as scratch:
        file = Path(scratch) / "tidings.db"
        record_installation(binary, f"sqlite://{file}", folder / "sqlite")
        assert not file.with_suffix(".db-wal").exists(), "the file alone must hold everything"
        (folder / "sqlite/tidings.db.gz").write_bytes(gzip.compress(file.read_bytes(), mtime=0))

    with postgres() as database:
        record_installation(binary, database, folder / "postgres")
        dump = run("pg_dump", "--no-owner", "--no-privileges", database).splitlines(keepends=True)
        # An older psql does not know these commands.
        portable = [line for line in dump if not line.startswith(("\\restrict", "\\unrestrict"))]
        (folder / "postgres/dump.sql").write_text("".join(portable))


if __name__ == "__main__":
    main(sys.argv[1], Path(sys.argv[2]))
