"""Imports and cimports run one way, between modules and between folders."""

import re
from graphlib import TopologicalSorter

from helpers import ROOT

PACKAGE = ROOT / "src" / "moshbrac"
# Lowest first; "" is the top of the package.
LAYERS = ["_base", "_engine", "_api", "_storage", "", "twobody", "threebody", "_cli"]
IMPORT = re.compile(
    r"^ *(?:from (moshbrac\S*) c?import (\([^)]*\)|[^#\n]*)|c?import (moshbrac\S*))", re.M
)


def name_of(path):
    return ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(
        ".__init__"
    )


def layer_of(module):
    folder = [*module.split("."), ""][1]
    return "_cli" if folder == "__main__" else folder if folder in LAYERS else ""


def imports():
    """Map each module to the modules that its source and its declarations name."""
    sources = [p for p in PACKAGE.rglob("*") if p.suffix in (".py", ".pyx", ".pxd", ".pyi")]
    graph = {name_of(path): set() for path in sources}
    for path in sources:
        for origin, names, whole in IMPORT.findall(path.read_text("utf-8")):
            for name in re.findall(r"\w+", names) or [""]:
                inner = f"{origin}.{name}"
                graph[name_of(path)].add(inner if inner in graph else origin or whole)
    return graph


def test_modules_form_no_cycle():
    graph = imports()
    assert "moshbrac._base.states" in graph["moshbrac._base.checks"]
    assert set(TopologicalSorter(graph).static_order()) == set(graph)


def test_folders_use_only_those_below():
    for module, used in imports().items():
        for other in used:
            assert LAYERS.index(layer_of(other)) <= LAYERS.index(layer_of(module)), (module, other)


def test_applications_use_the_public_api():
    for module, used in imports().items():
        if layer_of(module) in ("twobody", "threebody"):
            assert not {layer_of(other) for other in used} & {"_engine", "_api", "_storage"}, module


def test_folders_stay_small():
    for folder in [PACKAGE, *PACKAGE.glob("*/")]:
        assert not folder.is_dir() or len(list(folder.iterdir())) <= 32, folder
