"""Reading one spec file, with errors that name the line."""

import re
import tomllib
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from rules.errors import InputError, suggestion
from rules.findings import Mode
from rules.messages import say, sentences
from rules.registry import all_rules
from rules.specs.letter_case import RepeatedKeyError, in_case_of, spelt_as, with_known_keys
from rules.specs.model import SpecFile
from rules.text import read_text

FOLDER = Path(__file__).parent
COMMON_KEYS = ("mode", "clause")


def builtin_names() -> list[str]:
    """The specs that users can name. A file that starts with `_` is a shared part."""
    return sorted(path.stem for path in FOLDER.glob("*.toml") if not path.name.startswith("_"))


@dataclass(frozen=True)
class Layer:
    """A spec file whose structure and key names are valid."""

    path: Path
    text: str
    content: SpecFile

    @property
    def builtin(self) -> bool:
        """Whether it ships with the product."""
        return self.path.parent == FOLDER

    @property
    def name(self) -> str:
        """What the report calls it."""
        return self.path.stem.lstrip("_") if self.builtin else self.path.name

    def error(self, keys: Sequence[str], cause: str) -> InputError:
        """An error at the line that sets a nested key."""
        return _error(self.path, self.text, keys, cause)


def read_layer(path: Path) -> Layer:
    """Parse a spec file, and check every name in it."""
    text = read_text(path).text
    try:
        data = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        line = re.search(r"line (\d+)", str(error))
        where = f"line {line[1]}" if line else f"line {text.count(chr(10)) + 1}"
        cause = re.sub(r" \(at .*\)$", "", str(error))
        hint = "Text needs quotes, and numbers a decimal point."
        raise InputError(f"{path}, {where}: this is not valid TOML ({cause}). {hint}") from error
    if not data:
        raise InputError(
            f"{path}, line 1: the file sets nothing. `orthoqc init` writes a contract."
        )
    try:
        layer = Layer(path, text, SpecFile.model_validate(_in_our_case(data)))
    except RepeatedKeyError as error:
        raise InputError(f"{path} sets '{error}' twice, in different letter case.") from error
    except ValidationError as error:
        problem = error.errors()[0]
        keys = [str(key) for key in problem["loc"]]
        raise _error(path, text, keys, explain(problem, SpecFile)) from error
    _check_rule_names(layer)
    return layer


def explain(problem: ErrorDetails, model: type[BaseModel]) -> str:
    """A validation problem in plain words."""
    keys = [key for key in problem["loc"] if isinstance(key, str) and re.fullmatch(r"[\w.-]+", key)]
    if problem["type"] != "extra_forbidden":
        name = next((k for k in reversed(keys) if k not in ("str", "int", "float")), "the setting")
        reason = problem["msg"].removeprefix("Value error, ")
        if isinstance(problem["input"], dict) and problem["type"] == "value_error":
            return f"{reason}."
        return say(
            "key.bad-value",
            "{key} cannot be {value}: {cause}.",
            key=name,
            value=repr(problem["input"]),
            cause=reason[0].lower() + reason[1:],
        )
    *sections, unknown = problem["loc"]
    for section in sections:
        inner = model.model_fields[str(section)].annotation
        model = inner if isinstance(inner, type) and issubclass(inner, BaseModel) else model
    fault = say("key.unknown", "unknown key '{key}'.", key=str(unknown))
    return sentences(fault, suggestion(str(unknown), model.model_fields))


def _in_our_case(data: dict[str, Any]) -> dict[str, Any]:
    data = in_case_of(SpecFile, data)
    if isinstance(data.get("rules"), dict):
        rules = all_rules()
        entries = with_known_keys(_by_rule_id(data["rules"]), rules)
        for id, entry in entries.items():
            if id in rules and isinstance(entry, dict):
                entry = in_case_of(rules[id].limits, with_known_keys(entry, COMMON_KEYS))
                if "mode" in entry:
                    entry["mode"] = spelt_as(entry["mode"], map(str, Mode))
                entries[id] = entry
        data["rules"] = entries
    return data


def _by_rule_id(tables: dict[str, Any]) -> dict[str, Any]:
    """Accept both `[rules.accuracy.rmse]` and `[rules."accuracy.rmse"]`."""
    flat: dict[str, Any] = {}
    for key, table in tables.items():
        nested = "." not in key and isinstance(table, dict)
        for id, entry in (
            {f"{key}.{n}": e for n, e in table.items()} if nested else {key: table}
        ).items():
            entry = {"mode": entry} if isinstance(entry, str) else entry
            mergeable = isinstance(entry, dict) and isinstance(flat.get(id), dict)
            flat[id] = flat[id] | entry if mergeable else entry
    return flat


def _check_rule_names(layer: Layer) -> None:
    rules = all_rules()
    for id, entry in layer.content.rules.items():
        if id not in rules:
            raise layer.error(["rules", id], f"there is no rule '{id}'. {suggestion(id, rules)}")
        known = [*COMMON_KEYS, *rules[id].limits.model_fields]
        for key in entry:
            if key not in known:
                cause = f"{id} has no key '{key}'. {suggestion(key, known)}"
                raise layer.error(["rules", id, key], cause)
        mode = entry.get("mode", Mode.BINDING)
        if mode not in tuple(Mode):
            cause = f"there is no mode '{mode}'. {suggestion(str(mode), map(str, Mode))}"
            raise layer.error(["rules", id, "mode"], cause)


def _error(path: Path, text: str, keys: Sequence[str], cause: str) -> InputError:
    line = _line_of(text.lower(), ".".join(keys).lower().split("."))
    return InputError(f"{path}, line {line}: {cause}")


def _line_of(text: str, wanted: list[str]) -> int:
    """The first line that shares the longest start with a key path. tomllib keeps no positions."""
    table: list[str] = []
    best_depth, best_line = 0, 1
    for number, line in enumerate(text.splitlines(), 1):
        if heading := re.match(r"\s*\[([^\]=,]+)\]\s*(#.*)?$", line):
            path = table = re.sub(r"[\s\"']", "", heading[1]).split(".")
        elif assignment := re.match(r"\s*([^#=]+)=", line):
            path = table + re.sub(r"[\s\"']", "", assignment[1]).split(".")
        else:
            continue
        depth = 0
        while depth < min(len(path), len(wanted)) and path[depth] == wanted[depth]:
            depth += 1
        if depth > best_depth:
            best_depth, best_line = depth, number
    return best_line
