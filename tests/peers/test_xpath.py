"""Random twigs on random recursive documents select what they select in libxml2."""

import itertools
import json
import subprocess
from collections.abc import Iterator
from pathlib import Path
from random import Random

import pytest
from lxml import etree

NAMES = "aabbc"
VALUES = ["1", "2", "10", "x", "xy"]


def element(rng: Random, depth: int, ids: Iterator[int]) -> str:
    """Each element has an id, by which a fragment is known."""
    name = rng.choice(NAMES)
    attributes = "".join(f' {key}="{rng.choice(VALUES)}"' for key in "km" if rng.random() < 0.4)
    start = f'<{name} id="n{next(ids)}"{attributes}>'
    children = [element(rng, depth - 1, ids) for _ in range(rng.randint(0 if depth < 4 else 2, 3) if depth else 0)]
    return f"{start}{''.join(children) or rng.choice(VALUES)}</{name}>"


def path(rng: Random, nesting: int, starts: list[str]) -> str:
    steps = [step(rng, nesting) for _ in range(rng.randint(1, 2 + nesting // 2))]
    return rng.choice(starts) + steps[0] + "".join(rng.choice(["/", "/", "//"]) + later for later in steps[1:])


def step(rng: Random, nesting: int) -> str:
    count = rng.choice([0, 0, 1, 1, 2]) if nesting else 0
    return rng.choice(NAMES + "*") + "".join(f"[{predicate(rng, nesting - 1)}]" for _ in range(count))


def predicate(rng: Random, nesting: int) -> str:
    if rng.random() < 0.08:
        return rng.choice(["1", "2", "last()", "position() > 1"])
    if rng.random() < 0.2:
        return f"{condition(rng, nesting)} {rng.choice(['and', 'or'])} {condition(rng, nesting)}"
    return condition(rng, nesting)


def condition(rng: Random, nesting: int) -> str:
    branch = path(rng, nesting, ["", "", ".//"])
    operand, text = rng.choice([branch, branch + "/@k", "@k", "@m", ".", "text()"]), f"'{rng.choice(VALUES)}'"
    return rng.choice(
        [
            branch,
            branch,
            operand,
            f"{operand} = {text}",
            f"{operand} {rng.choice(['=', '!=', '<', '<=', '>', '>='])} {rng.choice([text, '2', '@m'])}",
            f"{rng.choice(['contains', 'starts-with'])}({operand}, {text})",
            f"not({operand})",
        ]
    )


@pytest.mark.parametrize("seed", range(5))
def test_twigs_agree_with_libxml2(binary: str, tmp_path: Path, seed: int) -> None:
    rng = Random(seed)
    queries = [path(rng, 2, ["/", "//", "//"]) for _ in range(600)]
    documents = {f"{number}.xml": element(rng, 5, itertools.count()) for number in range(12)}
    for name, text in {"queries": "\n".join(queries), **documents}.items():
        (tmp_path / name).write_text(text)

    def run(form: str) -> list[str]:
        command = [binary, "match", form, "--queries", "queries", *documents]
        return subprocess.run(command, cwd=tmp_path, check=True, capture_output=True, text=True).stdout.splitlines()

    expected = {
        (name, query): [node.get("id") for node in nodes]
        for name, root in ((name, etree.fromstring(text)) for name, text in documents.items())
        for query in queries
        if (nodes := root.xpath(query))
    }
    selected = {
        (line["document"], queries[int(line["profile"]) - 1]): [
            etree.fromstring(fragment).get("id") for fragment in line["fragments"]
        ]
        for line in map(json.loads, run("--json"))
    }
    filtered = {
        (line["document"], queries[int(profile) - 1])
        for line in map(json.loads, run("--ids"))
        for profile in line["profiles"]
    }
    assert len(expected) > len(queries), "too few twigs match for the comparison to mean much"
    assert selected == expected
    assert filtered == set(expected)
