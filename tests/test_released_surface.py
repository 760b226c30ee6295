"""Whatever the first release offered is still there. Additions pass, and removals fail.

The fixture was made from that release's code. It is never rewritten: a later release adds its own.
"""

import inspect
import json
import subprocess
import sys
from enum import Enum
from pathlib import Path

import pytest

import qc
from qc.cli.main import main
from qc.review.server import create_app
from qc.review.session import Session
from rules.registry import all_rules
from rules.specs.layer import builtin_names
from rules.specs.model import SpecFile
from tests import surface

RELEASED = json.loads((Path(__file__).parent / "fixtures/surface-1.json").read_text())
# The release parsed these as any number, and refused a negative one afterwards.
CHECKED_LATER = ("--dtm-error", "--image-error")


def assert_takes_the_same(parameter, released, where):
    assert set(released["choices"]) <= set(parameter["choices"]), where
    assert released["required"] or not parameter["required"], where
    any_case = released["type"] | {"case_sensitive": False}
    if where in CHECKED_LATER and released["type"] == {"param_type": "Float"}:
        assert (parameter["type"].get("min", 0), parameter["type"].get("max")) == (0, None), where
    else:
        assert parameter["type"] in (released["type"], any_case), where
    free = {"choices": None, "required": None, "type": None}
    assert parameter | free == released | free, where


@pytest.mark.parametrize("name", RELEASED["commands"])
def test_a_released_command_line_means_the_same(name):
    released = RELEASED["commands"][name]
    command = surface.commands_of(main)[name]
    count = len(released["arguments"])
    for position, argument in enumerate(released["arguments"]):
        assert_takes_the_same(command["arguments"][position], argument, position)
    for flag, option in released["options"].items():
        assert_takes_the_same(command["options"][flag], option, flag)
    added = [own for flag, own in command["options"].items() if flag not in released["options"]]
    assert not any(own["required"] for own in added + command["arguments"][count:])


def test_every_released_name_is_exported():
    assert set(RELEASED["names"]) <= set(qc.__all__)
    assert all(hasattr(qc, name) for name in RELEASED["names"])


def broken_calls(function, released):
    """The ways in which a call that was written for the released parameters may not bind."""
    parameters = surface.parameters_of(function)
    by_name = {own["name"]: own for own in parameters}
    kinds = {own["kind"] for own in parameters}
    for position, old in enumerate(released):
        name = old["name"]
        new = by_name.get(name)
        if old["kind"].startswith("VAR"):
            if old["kind"] not in kinds:
                yield f"takes no *{name}"
        elif new is None:
            if old["kind"] != "KEYWORD_ONLY" or "VAR_KEYWORD" not in kinds:
                yield f"lacks {name}"
        elif old["kind"] != "KEYWORD_ONLY" and (parameters.index(new), new["kind"]) != (
            position,
            old["kind"],
        ):
            yield f"has moved {name}"
        elif old["optional"] and not new["optional"]:
            yield f"needs {name}"
        elif "default" in old and new.get("default", old["default"]) != old["default"]:
            yield f"has another default for {name}"
    known = {own["name"] for own in released}
    yield from (
        f"needs {name}"
        for name, own in by_name.items()
        if not own["optional"] and name not in known
    )


@pytest.mark.parametrize("name", RELEASED["signatures"])
def test_a_released_call_still_binds(name):
    assert list(broken_calls(getattr(qc, name), RELEASED["signatures"][name])) == []


def losses(kind, released_name, path, seen=frozenset()):
    """What a class lacks of a released one, and so on down through its attributes.

    Types are found by the path to them, since their own names and modules are internal.
    """
    if (kind, released_name) in seen:
        return []
    seen |= {(kind, released_name)}
    members = surface.members_of(kind)
    lost = []
    for name, released in RELEASED["types"][released_name].items():
        here = f"{path}.{name}"
        if name not in members:
            lost.append(f"{here} is gone")
        elif inspect.isroutine(members[name]) != ("parameters" in released):
            lost.append(f"{here} has changed between a method and a value")
        elif "value" in released and (
            not issubclass(kind, Enum) or kind[name] != released["value"]
        ):
            lost.append(f"{here} has another value")
        else:
            if "parameters" in released:
                lost += [
                    f"{here} {fault}"
                    for fault in broken_calls(members[name], released["parameters"])
                ]
            for held in released.get("holds", ()):
                heirs = [
                    losses(heir, held, here, seen) for heir in surface.classes_in(members[name])
                ]
                lost += min(heirs, key=len, default=[f"{here} holds no {held}"])
    return lost


@pytest.mark.parametrize("name", [name for name in RELEASED["names"] if name in RELEASED["types"]])
def test_every_released_attribute_can_be_reached(name):
    assert set(losses(getattr(qc, name), name, name)) == set()


def test_check_takes_every_released_option(tmp_path):
    """An unknown option is a TypeError, which comes before any complaint about a value."""
    options = dict.fromkeys(RELEASED["check_options"], "unusable")
    with pytest.raises(qc.InputError):
        qc.check(tmp_path, **options)
    with pytest.raises(TypeError):
        qc.check(tmp_path, **options, no_such_option="unusable")


def test_a_contract_takes_every_released_key():
    fields = SpecFile.model_fields
    sections = {key: getattr(own.annotation, "model_fields", ()) for key, own in fields.items()}
    keys = {*fields, *(f"{section}.{key}" for section, own in sections.items() for key in own)}
    assert set(RELEASED["contract_keys"]) - keys == set()


def test_every_released_spec_is_built_in():
    assert set(RELEASED["specs"]) <= set(builtin_names())


def test_every_released_rule_takes_its_released_keys_and_needs_no_more():
    rules = all_rules()
    for id, released in RELEASED["rules"].items():
        fields = rules[id].limits.model_fields
        assert set(released["keys"]) <= set(fields), id
        assert {key for key in fields if fields[key].is_required()} <= set(released["required"]), id
        assert (rules[id].scope, rules[id].unit) == (released["scope"], released["unit"]), id


def test_the_review_routes_take_the_released_requests_and_answer_with_the_released_keys(lot):
    review = surface.review_of(lot, Session, create_app)
    released = RELEASED["review"]
    assert set(released["routes"]) - set(review["routes"]) == set()
    assert review["codes"] == released["codes"]
    assert set(released["keys"]) - set(review["keys"]) == set()


IMPORT_ORDERS = """
import importlib, inspect, pkgutil, sys

def import_the_internals():
    import qc
    for module in pkgutil.iter_modules(qc.__path__, "qc."):
        if module.name != "qc.__main__":
            importlib.import_module(module.name)

def use_the_function():
    import qc
    from qc import check
    assert inspect.isfunction(check) and qc.check is check, check

for steps in ([import_the_internals], [use_the_function, import_the_internals]):
    for name in [name for name in sys.modules if name.partition(".")[0] == "qc"]:
        del sys.modules[name]
    for step in (*steps, use_the_function):
        step()
"""


def test_check_is_the_function_whatever_was_imported_first():
    """Importing a package `qc.check` binds that name in `qc`, unless `qc` prevents it."""
    root = Path(qc.__file__).parent.parent
    run = subprocess.run(
        [sys.executable, "-c", IMPORT_ORDERS], cwd=root, capture_output=True, text=True
    )
    assert (run.returncode, run.stderr) == (0, "")
