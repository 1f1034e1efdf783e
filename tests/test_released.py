"""What was released keeps working. `released/` may gain entries with a release, and never loses one."""

import argparse
import dataclasses
import inspect
import json
from pathlib import Path

import pytest

import obnox
from obnox._cli import main
from obnox._cli.arguments import parser
from obnox.backends import conformance

RELEASED = Path(__file__).parent / "released"
TOWN = Path(__file__).parent.parent / "examples" / "town"
PINNED = json.loads((RELEASED / "interface.json").read_text())
KEYWORD = (inspect.Parameter.KEYWORD_ONLY, inspect.Parameter.VAR_KEYWORD)


def named(path):
    found = obnox
    for part in path.split("."):
        found = conformance if part == "conformance" else getattr(found, part)
    return found


def arguments(function):
    """Those that go by position, in order, and those that go by name; each with its default."""
    listed = inspect.signature(function).parameters.values()
    spelled = [(p.kind in KEYWORD, str(p.replace(annotation=p.empty))) for p in listed]
    return [[text for by_name, text in spelled if by_name == wanted] for wanted in (False, True)]


def members(kind):
    fields = [field.name for field in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    return {*dir(kind), *fields}


def commands():
    (choices,) = (a.choices for a in parser()._actions if isinstance(a, argparse._SubParsersAction))
    return choices


def keys(content):
    """Every key in some JSON, with the keys above it."""
    if isinstance(content, dict):
        return {
            f"{key}.{below}".rstrip(".") for key, value in content.items() for below in {"", *keys(value)}
        }
    return set().union(*map(keys, content)) if isinstance(content, list) else set()


@pytest.mark.parametrize("path", PINNED["calls"])
def test_arguments(path):
    (positional, by_name), (was_positional, was_by_name) = arguments(named(path)), PINNED["calls"][path]
    assert positional[: len(was_positional)] == was_positional
    assert set(was_by_name) <= set(by_name)
    assert all("=" in new or "*" in new for new in {*positional, *by_name} - {*was_positional, *was_by_name})


@pytest.mark.parametrize("path", PINNED["members"])
def test_members(path):
    assert set(PINNED["members"][path]) <= members(named(path))


@pytest.mark.parametrize("path", PINNED["tuples"])
def test_tuples_still_unpack(path):
    assert list(named(path)._fields) == PINNED["tuples"][path]


def test_every_question_takes_the_options_of_center():
    road = obnox.Network.from_arrays([0], [1], [9.0])
    defaults = inspect.signature(obnox.center).parameters
    options = {
        name: defaults[name].default for name in (a.split("=")[0] for a in PINNED["calls"]["center"][1])
    }
    assert obnox.all_centers(road, **options) == [obnox.center(road)]


@pytest.mark.parametrize("command", PINNED["flags"])
def test_flags_and_their_abbreviations(command):
    pinned, now = PINNED["flags"][command], commands()[command]._option_string_actions
    for flag, count in pinned.items():
        assert now[flag].nargs == count
        for short in (flag[:end] for end in range(3, len(flag))):
            if [other for other in pinned if other.startswith(short)] == [flag]:
                meant = [short] if short in now else [other for other in now if other.startswith(short)]
                assert [now[other].dest for other in meant] == [now[flag].dest], short


@pytest.mark.parametrize("command", PINNED["json"])
def test_json_fields(command, monkeypatch, capsys):
    monkeypatch.chdir(TOWN)
    assert main([*command.split(), "--json"]) == 0
    assert set(PINNED["json"][command]) <= keys(json.loads(capsys.readouterr().out))
