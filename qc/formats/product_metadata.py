"""Geoforum's product and delivery metadata, as a TOML file."""

import json
from datetime import date
from pathlib import Path
from typing import Any, TypeVar, get_args

from pydantic import ValidationError

from rules.errors import InputError
from rules.evidence.product import Metadata, MetadataTable, Product, Shipment
from rules.messages import say
from rules.specs.layer import explain
from rules.text import read_toml

T = TypeVar("T", bound=MetadataTable)


def read_metadata(path: Path) -> Metadata:
    """The `[product]` and `[delivery]` tables. A problem is returned, and never raised."""
    try:
        tables = read_toml(path, name=path.name)
    except InputError as error:
        return Metadata(path.name, Product(), Shipment(), (error.sentence,))

    problems: list[str] = []
    if (version := tables.get("format_version", 1)) not in (1, "1"):
        problem = say(
            "metadata.file.newer",
            "{file} has format version {version}; upgrade orthoqc to open it.",
            file=path.name,
            version=str(version),
        )
        problems.append(problem)

    def valid_part(model: type[T], table: str) -> T:
        given = _with_choices_respelt(tables.get(table), model)
        try:
            return model.model_validate(given)
        except ValidationError as error:
            for fault in error.errors():
                problem = say(
                    "metadata.file.bad-key",
                    "{file}, [{table}]: {cause}",
                    file=path.name,
                    table=table,
                    cause=explain(fault, model),
                )
                problems.append(problem)
                given.pop(str(fault["loc"][0]), None)
        return model.model_validate(given)

    product = valid_part(Product, "product")
    delivery = valid_part(Shipment, "delivery")
    return Metadata(path.name, product, delivery, tuple(problems))


def _with_choices_respelt(table: object, model: type[MetadataTable]) -> dict[str, Any]:
    """A choice may be written in any case."""
    given = dict(table) if isinstance(table, dict) else {}
    for key in given.keys() & model.model_fields.keys():
        choices = get_args(next(iter(get_args(model.model_fields[key].annotation)), None))
        spelt = {choice.casefold(): choice for choice in choices if isinstance(choice, str)}
        given[key] = spelt.get(str(given[key]).casefold(), given[key])
    return given


def metadata_text(product: Product, delivery: Shipment) -> str:
    """A metadata file. A key without a value stands as a comment, to be filled in."""
    lines = ["# Product and delivery metadata: Geoforum, tables 3.3 and 3.4.", "format_version = 1"]
    for name, table in (("product", product), ("delivery", delivery)):
        lines += ["", f"[{name}]"]
        for key, field in type(table).model_fields.items():
            value = getattr(table, key)
            lines += [
                f"## {field.description}",
                f"# {key} =" if value is None else f"{key} = {_toml(value)}",
            ]
    return "\n".join([*lines, ""])


def _toml(value: Any) -> str:
    if isinstance(value, tuple):
        return f"[{', '.join(map(_toml, value))}]"
    if isinstance(value, dict):
        return f"{{ {', '.join(f'{key} = {_toml(text)}' for key, text in value.items())} }}"
    return value.isoformat() if isinstance(value, date) else json.dumps(value, ensure_ascii=False)
