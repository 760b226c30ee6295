"""A contract may write its keys, and the words that it chooses from, in any letter case."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any, Literal, get_args, get_origin

from pydantic import BaseModel


class RepeatedKeyError(ValueError):
    """Two keys of one table differ only in their case."""


def spelt_as(word: Any, known: Iterable[str]) -> Any:
    """The known word that differs from this one at most in its case; else the word itself."""
    choices = list(known)
    if not isinstance(word, str) or word in choices:
        return word
    return next((choice for choice in choices if choice.casefold() == word.casefold()), word)


def with_known_keys(table: Mapping[str, Any], known: Iterable[str]) -> dict[str, Any]:
    """A table with its keys spelt as we spell them."""
    keys = list(known)
    respelt = {}
    for key, value in table.items():
        own = spelt_as(key, keys)
        if own in respelt:
            raise RepeatedKeyError(own)
        respelt[own] = value
    return respelt


def in_case_of(model: type[BaseModel], table: Mapping[str, Any]) -> dict[str, Any]:
    """A table with the keys and choices of a model. Free text, such as a name, is kept."""
    respelt = with_known_keys(table, model.model_fields)
    for key, field in model.model_fields.items():
        if key in respelt:
            respelt[key] = _value_in_case(field.annotation, respelt[key])
    return respelt


def _value_in_case(annotation: Any, value: Any) -> Any:
    is_model = isinstance(annotation, type) and issubclass(annotation, BaseModel)
    if is_model and isinstance(value, dict):
        return in_case_of(annotation, value)
    if isinstance(value, list):
        return [_value_in_case(annotation, item) for item in value]
    return spelt_as(value, _choices(annotation))


def _choices(annotation: Any) -> Iterator[str]:
    for argument in get_args(annotation):
        if get_origin(annotation) is Literal and isinstance(argument, str):
            yield argument
        else:
            yield from _choices(argument)
