"""Today's messages in the words of the first release."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

from rules.messages import Message, Number, Voice


@dataclass(frozen=True)
class ReleasedText:
    """How the first release worded one message."""

    forms: list[str]  # the text, or its singular and its plural
    # What each may hold: "text", "code", "sign", "number", "term", or a message's id.
    slots: dict[str, list[str]]


@cache
def released_texts() -> dict[str, ReleasedText]:
    """By the message's id."""
    stored = (files("rules.release_1") / "wording.json").read_text(encoding="utf-8")
    return {id: ReleasedText(**own) for id, own in json.loads(stored).items()}


def words_of(messages: Sequence[Message]) -> str | None:
    """What the first release would have said; None for no messages, or ones that it lacked."""
    try:
        return Voice(_template).tell(messages) or None
    except KeyError:
        return None


def _template(message: Message) -> str:
    forms = released_texts()[message.id].forms
    count = message.values.get("count")
    is_one = isinstance(count, Number) and count.value == 1
    return forms[0] if is_one else forms[-1]
