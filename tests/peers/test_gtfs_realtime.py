"""GTFS-realtime, as Google's own bindings write it."""

import random
import subprocess
from pathlib import Path
from typing import Any

from google.protobuf.descriptor import FieldDescriptor
from google.protobuf.message import Message
from google.transit.gtfs_realtime_pb2 import FeedMessage
from lxml import etree

SCALARS: dict[int, list[Any]] = {
    FieldDescriptor.TYPE_STRING: ["7", "Größe <1> & 2"],
    FieldDescriptor.TYPE_BOOL: [True, False],
    FieldDescriptor.TYPE_INT32: [-(2**31), 90],
    FieldDescriptor.TYPE_INT64: [-(2**63), 1_800_000_000],
    FieldDescriptor.TYPE_UINT32: [0, 2**32 - 1],
    FieldDescriptor.TYPE_UINT64: [0, 2**64 - 1],
    FieldDescriptor.TYPE_FLOAT: [-71.0625, 0.5],
    FieldDescriptor.TYPE_DOUBLE: [123456.789, -0.1],
}


def fill(message: Message, path: str, turn: int, rng: random.Random) -> list[tuple[str, str]]:
    """Sets every field, and gives each one's path with the text that it should be read as."""
    leaves = []
    for field in sorted(message.DESCRIPTOR.fields, key=lambda field: field.number):
        here, current = f"{path}/{field.name}", getattr(message, field.name)
        for _ in range(2 if field.is_repeated else 1):
            if field.message_type:
                leaves += fill(current.add() if field.is_repeated else current, here, turn, rng)
                continue
            if field.enum_type:
                chosen = field.enum_type.values[turn % len(field.enum_type.values)]
                value, text = chosen.number, chosen.name
            else:
                value = "2.0" if field.name == "gtfs_realtime_version" else rng.choice(SCALARS[field.type])
                text = str(value).lower() if isinstance(value, bool) else str(value)
            if field.is_repeated:
                current.append(value)
            else:
                setattr(message, field.name, value)
            leaves.append((here, text))
    return leaves


def leaves_of(element: etree._Element, path: str) -> list[tuple[str, str]]:
    if len(element) == 0:
        return [(path, element.text)]
    return [leaf for child in element for leaf in leaves_of(child, f"{path}/{child.tag}")]


def test_every_field_and_enum_value_is_read_under_its_name(binary: str, tmp_path: Path) -> None:
    # More turns than the longest enum has values.
    for turn in range(20):
        feed = FeedMessage()
        expected = fill(feed, "", turn, random.Random(turn))
        (tmp_path / "feed.pb").write_bytes(feed.SerializeToString())
        command = [binary, "match", "--query", "/FeedMessage", str(tmp_path / "feed.pb")]
        xml = subprocess.run(command, capture_output=True, check=True).stdout
        assert leaves_of(etree.fromstring(xml), "") == expected
