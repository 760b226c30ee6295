"""What users can reach, as plain data that can be compared with that of a release."""

import inspect
import json
import types
import typing
from enum import Enum
from functools import cached_property

import click
import shapely

from tests.builders import NORTH, WEST, scene, write_geojson

_OURS = ("qc", "reports", "rules")


def plain(value):
    """As it would be after a round trip through JSON."""
    return json.loads(json.dumps(value, default=str))


def commands_of(command, name="orthoqc"):
    """Each command and subcommand by its full name, with its parameters."""
    context = click.Context(command, **command.context_settings)
    parameters = command.get_params(context)
    arguments = [own for own in parameters if isinstance(own, click.Argument)]
    options = [own for own in parameters if isinstance(own, click.Option)]
    found = {
        name: {
            "arguments": [_parameter(argument) for argument in arguments],
            "options": {
                flag: _parameter(option) | {"turns_off": flag in option.secondary_opts}
                for option in options
                for flag in (*option.opts, *option.secondary_opts)
            },
        }
    }
    if isinstance(command, click.Group):
        for own in command.list_commands(context):
            found |= commands_of(command.get_command(context, own), f"{name} {own}")
    return found


def _parameter(parameter):
    told = parameter.to_info_dict()
    kind = {key: value for key, value in told["type"].items() if key != "name"}
    choices = kind.pop("choices", ())
    if callable(told["default"]):
        told["default"] = "computed"
    keys = "required", "nargs", "multiple", "default", "is_flag"
    return plain({key: told.get(key) for key in keys} | {"type": kind, "choices": list(choices)})


def parameters_of(function):
    """Name, kind and default of each parameter. A default is told only if it is a plain value."""
    found = []
    for parameter in inspect.signature(function).parameters.values():
        own = {"name": parameter.name, "kind": parameter.kind.name}
        own["optional"] = parameter.default is not parameter.empty or "VAR" in own["kind"]
        if isinstance(parameter.default, str | int | float | tuple | None):
            own["default"] = plain(parameter.default)
        found.append(own)
    return found


def is_ours(kind):
    return isinstance(kind, type) and kind.__module__.partition(".")[0] in _OURS


def members_of(kind):
    """A class's public fields, properties and methods, each with its annotation or function."""
    if issubclass(kind, Enum):
        found = dict.fromkeys(kind.__members__)
    else:
        hints = typing.get_type_hints(kind)
        found = {
            name: hints[name] for base in _bases(kind) for name in inspect.get_annotations(base)
        }
    for base in _bases(kind):
        for name, member in vars(base).items():
            if isinstance(member, property):
                found[name] = _returned(member.fget)
            elif isinstance(member, cached_property):
                found[name] = _returned(member.func)
            elif isinstance(member, types.FunctionType | classmethod | staticmethod):
                found[name] = getattr(kind, name)
    return {name: own for name, own in found.items() if not name.startswith(("_", "model_"))}


def _bases(kind):
    return [base for base in reversed(kind.__mro__) if is_ours(base)]


def _returned(function):
    return typing.get_type_hints(function).get("return")


def classes_in(member):
    """Our classes that a field holds, or a method returns, however they are wrapped."""
    if inspect.isroutine(member):
        return classes_in(_returned(member))
    if is_ours(member):
        return [member]
    return [kind for argument in typing.get_args(member) for kind in classes_in(argument)]


def key_paths(value, path=""):
    """Every key of some JSON, such as `findings[].places[].label`."""
    if isinstance(value, list):
        return {found for item in value for found in key_paths(item, f"{path}[]")}
    if not isinstance(value, dict):
        return set()
    paths = {f"{path}.{key}".lstrip("."): own for key, own in value.items()}
    return set(paths).union(*(key_paths(own, name) for name, own in paths.items()))


def review_of(lot, session_type, create_app):
    """The routes, and the keys that they answer with after one decision of each kind."""
    holed = scene()
    holed[:, 60:70, 60:70] = 0
    lot.tile(pixels=holed, nodata=0)
    halves = [shapely.box(WEST + x, NORTH - 30, WEST + x + 13, NORTH) for x in (0, 13)]
    seamlines = write_geojson(lot.root / "seams.geojson", halves, [{"name": "a"}, {"name": "b"}])
    survey = lot.root / "survey.csv"
    survey.write_text(f"id,easting,northing\nA,{WEST + 9},{NORTH - 9}\n")
    lot.check(out=lot.out, seamlines=seamlines)

    home = "http://127.0.0.1:5000"
    with session_type(lot.out, survey, "") as session:
        app = create_app(session, "TOKEN", 5000)
        client = app.test_client()

        def get(name):
            return client.get(f"/TOKEN/{name}", base_url=home).json

        before = get("state")
        [hole] = [own for own in before["findings"] if own["rule"] == "nodata.inside"]
        shown = {key: hole[key] for key in ("rule", "subject", "message", "limit")}
        ring = [[WEST + 1, NORTH - 1], [WEST + 5, NORTH - 1], [WEST + 5, NORTH - 5]]
        acts = [
            {"kind": "finding", "outcome": "waive", **shown},
            {"kind": "tile", "tile": "a.tif", "faults": ["tone"]},
            {"kind": "outline", "cover": "cloud", "ring": ring},
            {"kind": "point", "id": "A", "position": [WEST + 9, NORTH - 9]},
            {"kind": "withdrawal", "number": 2},
            {"kind": "withdrawal", "number": 99},
        ]
        answers = [
            client.post(
                "/TOKEN/decisions",
                base_url=home,
                headers={"Origin": home},
                json={"inspector": "Test", "act": act, "comment": "As agreed."},
            )
            for act in acts
        ]
    stored = [answer.json for answer in answers]
    for answer in stored:
        answer.get("entry", {}).get("checksums", {}).clear()  # its keys are the tiles' names
    routes = app.url_map.iter_rules()
    keys = key_paths({"lot": get("lot"), "state": [before, get("state")], "decisions": stored})
    return {
        "routes": sorted(f"{method} {route.rule}" for route in routes for method in route.methods),
        "codes": [answer.status_code for answer in answers],
        "keys": sorted(keys),
    }
