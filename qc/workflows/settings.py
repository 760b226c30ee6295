"""What a run was asked to do: specs, with the caller's options laid over them."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from rules.errors import InputError, suggestion
from rules.sampling.iso_2859 import aql_index
from rules.sampling.terms import Sampling, overlaid
from rules.specs.combine import load_spec
from rules.specs.layer import explain
from rules.specs.model import Contract, Inputs, Spec

StrPath = str | os.PathLike[str]
M = TypeVar("M", bound=BaseModel)

_CONTRACT_OPTIONS = ("lot", "producer")


@dataclass(frozen=True)
class Settings:
    """The spec, its inputs and sampling as the options leave them, and a note on each clash."""

    spec: Spec
    inputs: Inputs
    sampling: Sampling
    notes: tuple[str, ...]


def as_list(given: StrPath | Sequence[StrPath]) -> list[str | Path]:
    """One name or path, or several, as a list."""
    items = [given] if isinstance(given, str | os.PathLike) else given
    return [item if isinstance(item, str) else Path(item) for item in items]


def flag(key: str) -> str:
    """The command-line option for a key."""
    return "--" + key.removesuffix("_m").removesuffix("_mm").replace("_", "-")


def settings_for(
    specs: StrPath | Sequence[StrPath], options: dict[str, Any], base: str | None = None
) -> Settings:
    """Load the specs, and lay each option that is not None over them."""
    known = [*Inputs.model_fields, *Sampling.model_fields, *_CONTRACT_OPTIONS]
    for key in options.keys() - set(known):
        raise TypeError(f"There is no option '{key}'. {suggestion(key, known)}")
    spec, notes = load_spec(as_list(specs), base), list[str]()

    def over(agreed: M) -> M:
        model, before = type(agreed), agreed.model_dump(exclude_none=True)
        given = {k: v for k, v in options.items() if k in model.model_fields and v is not None}
        try:
            merged = model.model_validate(overlaid(before, given))
        except ValidationError as error:
            raise InputError(explain(error.errors()[0], model)) from error
        for key, value in before.items():
            if _plain(now := getattr(merged, key)) != _plain(value):
                used = "did not use it" if now is None else f"used {now}"
                notes.append(f"The contract gives {key} as {value}; this run {used}.")
        return merged

    inputs, sampling = over(spec.inputs), over(spec.sampling)
    contract: Contract = over(spec.contract)
    if idle := sampling.idle_key():
        raise InputError(f"{idle[0]} ({flag(idle[0])}) has no effect without {idle[1]}.")
    if sampling.aql is not None:
        aql_index(sampling.aql)
    return Settings(replace(spec, contract=contract), inputs, sampling, tuple(notes))


def _plain(value: object) -> object:
    return value.resolve() if isinstance(value, Path) else value
