#!/usr/bin/env python3
"""Fails when a Rust file imports from a layer above its own, or sibling files form a circle.

Usage: check_layers.py [SOURCE_FOLDER]. docs/development.md describes the layers.
"""

import re
import sys
from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

Module = tuple[str, ...]

# From the top down. Modules on one line may import each other.
LAYERS = [
    ["main"],
    ["cli"],
    ["measure"],
    ["server"],
    ["http"],
    ["admin"],
    ["worker"],
    ["gate"],
    ["buffer"],
    ["library"],
    ["pictures"],
    ["db", "storage", "keys", "settings"],
    ["postgres"],
    ["kinds"],
    ["draw"],
    ["log", "scheduling"],
]
DEPTH = {name: depth for depth, names in enumerate(LAYERS) for name in names}
# It is compiled only into the unit tests, and lends those of any layer real pictures.
TEST_SUPPORT = "testing"
# Turning files into pictures must work without a database.
FORBIDDEN = {("pictures", "db")}

TOKEN = re.compile(
    r"""//[^\n]* | /\*.*?\*/ | r(\#+)".*?"\1 | r"[^"]*" | "(?:\\.|[^"\\])*" | '(?:\\.|[^'\\])'
    | (?P<code> \w+ | :: | \S )""",
    re.VERBOSE | re.DOTALL,
)


def module_of(file: Path) -> Module:
    parts = file.with_suffix("").parts
    return parts[:-1] if parts[-1] == "mod" else parts


def read_tree(tokens: list[str], at: int, prefix: Module) -> tuple[list[Module], int]:
    """The paths that `a::{b, c::d}` spells from `at`, and the position after it."""
    if tokens[at] != "{":
        path = (*prefix, tokens[at])
        if tokens[at + 1] == "::":
            return read_tree(tokens, at + 2, path)
        return [path], at + (3 if tokens[at + 1] == "as" else 1)
    paths: list[Module] = []
    while tokens[at] != "}" and tokens[at + 1] != "}":
        more, at = read_tree(tokens, at + 1, prefix)
        paths += more
    return paths, at + (1 if tokens[at] == "}" else 2)


def paths_in(source: str, module: Module) -> Iterator[Module]:
    """Every path that starts with `crate` or `super`, in a `use` or not, from the crate's root."""
    tokens = [found["code"] for found in TOKEN.finditer(source) if found["code"]] + [""]
    # The inline module that each open brace starts, if it starts one.
    braces: list[str | None] = []
    at = 0
    while at < len(tokens) - 1:
        if tokens[at] in ("crate", "super") and tokens[at + 1] == "::":
            paths, at = read_tree(tokens, at, ())
            here = (*module, *filter(None, braces))
            for path in paths:
                steps_up = path.count("super")
                yield (*here[:-steps_up], *path[steps_up:]) if steps_up else path[1:]
            continue
        if tokens[at] == "{":
            braces.append(tokens[at - 1] if tokens[at - 2] == "mod" else None)
        elif tokens[at] == "}":
            braces.pop()
        at += 1


def faults(root: Path) -> Iterator[str]:
    files = {
        module_of(file.relative_to(root)): file for file in sorted(root.rglob("*.rs"))
    }
    siblings: dict[Module, set[Module]] = {}
    for module, file in files.items():
        layer = module[0]
        if layer == TEST_SUPPORT:
            continue
        if layer not in DEPTH:
            yield f"{file}: {layer} is in no layer"
            continue
        for path in paths_in(file.read_text(), module):
            target = path[0]
            if (
                DEPTH.get(target, len(LAYERS)) < DEPTH[layer]
                or (layer, target) in FORBIDDEN
            ):
                yield f"{file}: {layer} may not import {'::'.join(path)}"
            sibling = path[: len(module)]
            if sibling != module and sibling[:-1] == module[:-1] and sibling in files:
                siblings.setdefault(module, set()).add(sibling)
    try:
        TopologicalSorter(siblings).prepare()
    except CycleError as circle:
        names = (str(files[module]) for module in circle.args[1])
        yield f"these files import each other in a circle: {', '.join(names)}"


if __name__ == "__main__":
    found = list(faults(Path(sys.argv[1] if len(sys.argv) > 1 else "src")))
    sys.exit("\n".join(found) or None)
