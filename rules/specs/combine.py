"""Laying specs over one another, later over earlier."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from rules.errors import InputError, suggestion
from rules.findings import Mode
from rules.inputs import Inputs
from rules.messages import say, term
from rules.registry import Rule, all_rules
from rules.sampling.iso_2859 import aql_index
from rules.sampling.terms import Sampling, overlaid
from rules.specs.layer import COMMON_KEYS, FOLDER, Layer, builtin_names, explain, read_layer
from rules.specs.model import Change, Contract, InputSection, Requirement, Spec

S = TypeVar("S", bound=BaseModel)

# A built-in spec states these defaults to cite them. A contract's own value holds over them,
# also when the contract is named first, as it did in the first release.
_CITED_DEFAULTS = {
    "accuracy.distribution": ("min_quadrant_percent", "min_spacing_percent"),
    "flight.overlap": ("end_percent", "side_percent", "tolerance_points"),
    "flight.season": ("first", "last"),
    "metadata.deviations": ("side_lap", "seam_accuracy_px"),
    "radiometry.field-contrast": ("min_step", "min_percent"),
}


@dataclass(frozen=True)
class _Setting:
    value: Any
    layer: Layer


_Entry = dict[str, _Setting]


def load_spec(names: Sequence[str | Path] = (), base: str | None = None) -> Spec:
    """Combine built-in specs and contract files, over any `base`. With none, it is `basic`."""
    stack = _Stack()
    if base:
        stack.add(_locate(base, Path()), ())
    named = [stack.add(_locate(name, Path()), ()) for name in names or ["basic"]]
    entries: dict[str, _Entry] = {}
    changes: list[Change] = []
    for layer in stack.layers.values():
        for id, settings in layer.content.rules.items():
            entry = entries.setdefault(id, {})
            changes += _lay_over(id, entry, settings, layer, stack.ancestors[layer.path])

    layers = list(stack.layers.values())
    requirements = {
        id: requirement
        for id, rule in all_rules().items()
        if id in entries and (requirement := _requirement(rule, entries))
    }
    return Spec(
        names=tuple(layer.name for layer in named),
        titles=tuple(layer.content.title or layer.name for layer in named),
        requirements=requirements,
        changes=tuple(changes),
        unchecked=tuple(dict.fromkeys(item for la in layers for item in la.content.unchecked)),
        contract=_merged(Contract, "contract", layers),
        inputs=Inputs(**dict(_merged(InputSection, "inputs", layers))),
        sampling=_merged(Sampling, "sampling", layers),
        terrain=any(layer.content.product == "terrain" for layer in layers),
        files=tuple(layer.path for layer in layers if not layer.builtin),
    )


class _Stack:
    """Layers in the order they apply. A shared base applies once, so it resets nothing."""

    def __init__(self) -> None:
        self.layers: dict[Path, Layer] = {}
        self.ancestors: dict[Path, set[Path]] = {}

    def add(self, path: Path, children: tuple[Path, ...]) -> Layer:
        if path in self.layers:
            return self.layers[path]
        layer = read_layer(path)
        extends, ancestors = layer.content.extends, set()
        for name in [extends] if isinstance(extends, str) else extends:
            try:
                parent = _locate(name, path.parent)
            except InputError as error:
                raise layer.error(["extends"], str(error)) from error
            if parent in (*children, path):
                raise layer.error(["extends"], f"'{name}' leads back to this file.")
            self.add(parent, (*children, path))
            ancestors |= {parent, *self.ancestors[parent]}
        self.layers[path], self.ancestors[path] = layer, ancestors
        return layer


def _locate(name: str | Path, folder: Path) -> Path:
    plain = isinstance(name, str) and name.replace("-", "").replace("_", "").isalnum()
    if plain and (builtin := FOLDER / f"{str(name).lower()}.toml").is_file():
        return builtin
    if (folder / name).is_file():
        return (folder / name).resolve()
    if plain:
        raise InputError(f"There is no spec '{name}'. {suggestion(str(name), builtin_names())}")
    raise InputError(f"The spec file {folder / name} does not exist.")


def _lay_over(
    id: str, entry: _Entry, settings: dict[str, Any], layer: Layer, ancestors: set[Path]
) -> list[Change]:
    """Apply one layer's settings for one rule, and say what that changed."""
    mode = entry.get("mode")
    if layer.builtin and settings.get("mode") == Mode.ADVISORY and mode and mode.value == "binding":
        return []  # one standard's advice never weakens another's requirement
    if mode is None or layer.builtin:
        settings = {"mode": Mode.BINDING.value} | settings

    changes = []
    for key, value in settings.items():
        before = entry.get(key)
        if before and layer.builtin and key in _CITED_DEFAULTS.get(id, ()):
            continue
        entry.pop(key, None)  # the key that was set last stands last
        entry[key] = _Setting(value, layer)
        if key == "clause" or (before and before.value == value):
            continue
        if not layer.builtin or (before and before.layer.path not in ancestors):
            changes.append(
                Change(id, key, _show(before.value) if before else None, _show(value), layer.name)
            )
    if changes and not layer.builtin and "clause" not in settings:
        entry["clause"] = _Setting(_amended(entry.get("clause"), layer), layer)
    return changes


def _amended(clause: _Setting | None, contract: Layer) -> str:
    """What a rule rests on, once a contract has changed it."""
    if clause is None:
        return contract.name
    standard = term(clause.value) if clause.layer.builtin else _text(clause.value)
    return say(
        "clause.amended", "{contract}, amending {clause}", contract=contract.name, clause=standard
    )


def _text(value: Any) -> str:
    return value if isinstance(value, str) else str(value)


def _show(value: Any) -> str:
    return value if isinstance(value, str) else json.dumps(value, default=str)


def _requirement(rule: Rule, entries: dict[str, _Entry]) -> Requirement | None:
    entry = entries[rule.id]
    mode = Mode(entry["mode"].value)
    settings = {key: setting for key, setting in entry.items() if key not in COMMON_KEYS}
    for key, (lender, lent) in rule.limits.borrows.items():
        if key not in settings and lent in entries.get(lender, {}):
            _requirement(all_rules()[lender], entries)  # a bad value is reported where it is set
            settings[key] = entries[lender][lent]
    try:
        limits = rule.limits.model_validate({key: s.value for key, s in settings.items()})
    except ValidationError as error:
        for problem in error.errors():
            key = str(problem["loc"][0]) if problem["loc"] else list(settings)[-1]
            if problem["type"] != "missing":
                cause = explain(problem, rule.limits)
                raise entry[key].layer.error(["rules", rule.id, key], cause) from error
            if mode is not Mode.OFF:
                cause = f"{rule.id} needs the key '{key}'; see `orthoqc rules {rule.id}`."
                raise entry["mode"].layer.error(["rules", rule.id], cause) from error
    if mode is Mode.OFF:
        return None
    clause = _text(entry["clause"].value) if "clause" in entry else entry["mode"].layer.name
    source = entry["mode"].layer
    return Requirement(rule, mode, limits, clause, source.name, insisted=not source.builtin)


def _merged(model: type[S], section: str, layers: list[Layer]) -> S:
    """One section of all layers. A path is taken from the folder of the file that names it."""
    values: dict[str, Any] = {}
    for layer in layers:
        own = getattr(layer.content, section).model_dump(exclude_unset=True)
        for key, value in own.items():
            if isinstance(value, Path):
                own[key] = layer.path.parent / value.as_posix().replace("\\", "/")
                if key != "history" and not own[key].exists():
                    raise layer.error([section, key], f"{own[key]} does not exist.")
        if "aql" in own:
            try:
                aql_index(own["aql"])
            except InputError as error:
                raise layer.error([section, "aql"], str(error)) from error
        values = overlaid(values, own)
    return model(**values)
