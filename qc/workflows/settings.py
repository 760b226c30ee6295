"""What a run was asked to do: specs, with the caller's options laid over their inputs."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from rules.errors import InputError
from rules.specs.layer import explain
from rules.specs.model import Inputs, Spec

StrPath = str | os.PathLike[str]


def as_list(given: StrPath | Sequence[StrPath]) -> list[str | Path]:
    """One name or path, or several, as a list."""
    items = [given] if isinstance(given, str | os.PathLike) else given
    return [item if isinstance(item, str) else Path(item) for item in items]


def inputs_for(spec: Spec, **options: Any) -> tuple[Inputs, list[str]]:
    """The contract's inputs with each given option in its place, and a note on each clash."""
    given = {key: value for key, value in options.items() if value is not None}
    agreed = spec.inputs.model_dump(exclude_none=True)
    try:
        inputs = Inputs.model_validate(agreed | given)
    except ValidationError as error:
        raise InputError(explain(error.errors()[0], Inputs)) from error

    def plain(value: object) -> object:
        return value.resolve() if isinstance(value, Path) else value

    notes = [
        f"The contract gives {key} as {value}; this run used {getattr(inputs, key)}."
        for key, value in agreed.items()
        if plain(getattr(inputs, key)) != plain(value)
    ]
    return inputs, notes


def refuse_idle_options(inputs: Inputs) -> None:
    """A setting that can have no effect is an error, since none is ignored silently."""
    if inputs.checkpoints is None:
        for key in ("points_crs", "survey_sigma_m", "image_sigma_m"):
            if getattr(inputs, key) is not None:
                raise InputError(
                    f"{key} is set, but there are no check points; give --checkpoints."
                )
