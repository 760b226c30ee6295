"""`request.json`: how a result was asked for, so that `review` can ask again."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any, Literal

from pydantic import BaseModel, ValidationError

from qc.formats import atomic
from qc.workflows.settings import StrPath, as_list
from rules.errors import InputError
from rules.specs.layer import builtin_names
from rules.text import read_json

REQUEST = "request.json"
_PATHS = (
    *("checkpoints", "measured", "area", "seamlines", "sources", "buildings", "reference"),
    *("camera", "orientation", "dtm", "height_points", "metadata", "clouds", "exempt", "parcels"),
    *("blocks", "history", "previous", "control"),
)


class Request(BaseModel):
    """The arguments of `check`, with every path made absolute."""

    format_version: Literal[1] = 1
    paths: list[str]
    spec: list[str]
    options: dict[str, Any]

    @classmethod
    def of(
        cls, paths: Sequence[StrPath], spec: StrPath | Sequence[StrPath], options: dict[str, Any]
    ) -> "Request":
        """From the arguments as they were given."""

        def absolute(path: StrPath) -> str:
            return str(path) if "://" in str(path) else str(Path(path).absolute())

        def located(key: str, value: Any) -> Any:
            return (
                absolute(value) if key in _PATHS or str(value).lower().endswith(".prj") else value
            )

        builtin = builtin_names()
        return cls(
            paths=[absolute(path) for path in paths],
            spec=[
                absolute(s) if Path(s).is_file() and s not in builtin else str(s)
                for s in as_list(spec)
            ],
            options={
                key: located(key, value) for key, value in options.items() if value is not None
            },
        )

    def save(self, folder: Path) -> None:
        """Write it into a result folder."""
        atomic.write_text(folder / REQUEST, json.dumps(self.model_dump(), indent=1, default=str))


def load_request(folder: Path) -> Request:
    """The request that made a result folder."""
    if not (path := folder / REQUEST).is_file():
        raise InputError(f"{folder} holds no result of `orthoqc check`; run that first.")
    try:
        return Request.model_validate(read_json(path))
    except ValidationError as error:
        raise InputError(f"{path} is damaged or too new; run `orthoqc check` again.") from error
