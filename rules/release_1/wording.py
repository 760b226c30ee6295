"""Today's messages in the words of the first release."""

import json
from collections.abc import Sequence
from functools import cache
from importlib.resources import files

from rules.messages import Message, Number, Voice


@cache
def templates() -> dict[str, list[str]]:
    """By id: the text, or its singular and its plural."""
    text = (files("rules.release_1") / "wording.json").read_text(encoding="utf-8")
    return json.loads(text)


def words_of(messages: Sequence[Message]) -> str | None:
    """What the first release would have said; None for no messages, or ones that it lacked."""
    try:
        return Voice(_template).tell(messages) or None
    except KeyError:
        return None


def _template(message: Message) -> str:
    forms = templates()[message.id]
    count = message.values.get("count")
    is_one = isinstance(count, Number) and count.value == 1
    return forms[0] if is_one else forms[-1]
