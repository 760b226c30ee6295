"""The messages behind a text that the first release stored, so that it can still be translated.

This is the one place that reads a sentence, and it knows only that release's fixed wording. It
serves the report alone: no verdict and no ruling rests on it.
"""

import re
from collections.abc import Collection, Iterator, Sequence
from functools import cache
from itertools import islice
from string import Formatter

from rules.messages import JOINED, SUBJECT, TERM, Message, Number, Value
from rules.release_1.wording import released_texts

Kinds = tuple[str, ...]  # what may stand in a slot
Pieces = Sequence[tuple[str, str | None]]  # a template as fixed words, each with the slot after it

_NUMBER = re.compile(r"([+-]?\d[\d,]*(?:\.(\d+))?)(?: (m|px|%|°|bit|µm|D))?")
_SENTENCE_END = re.compile(r"(?<=\.) ")
_NEW_SENTENCE = re.compile(r"\. [A-Z]")
_LISTS = ("list.more", "list.or", "list.and")  # their slots hold what the list itself may
_CODE = "code"  # a single word in a limit, such as EPSG:25832 or lzw
_PLAIN = {"text", "number", "sign", TERM}  # a slot of these alone holds no message
_SIGNS = ("≤", "≥", "<", ">")
_MOST_STOPS = 3  # in one sentence, as a name may hold a full stop
_LONGEST = 2000  # characters; the search must stay quick on any stored text


class Migration:
    """Recognises the texts of one result. `terms` are the fixed words that can be translated."""

    def __init__(self, terms: Collection[str]) -> None:
        self._terms = terms
        self._sentences = cache(self._split)
        self._value = cache(self._find_value)

    def messages_in(self, english: str) -> tuple[Message, ...]:
        """The messages of a whole text; none if any part of it is unknown."""
        if len(english) > _LONGEST:
            return ()
        subject, colon, rest = english.partition(": ")
        if colon and not _NEW_SENTENCE.search(subject) and (told := self._sentences(rest)):
            parts = Message(SUBJECT, {"word": subject}), _row(told, " ")
            return (_row(parts, ": "),)
        if told := self._sentences(english):
            return told
        phrase = self._value(english, (TERM, _CODE, "number"))
        return (phrase,) if isinstance(phrase, Message) else ()

    def _split(self, english: str) -> tuple[Message, ...]:
        for end in islice(_SENTENCE_END.finditer(english), _MOST_STOPS):
            first = self._message(english[: end.start()], ())
            if first and (rest := self._sentences(english[end.end() :])):
                return first, *rest
        whole = self._message(english, ()) if english.endswith(".") else None
        return (whole,) if whole else ()

    def _message(self, english: str, kinds: Kinds) -> Message | None:
        """Where a user's text may stand, only the messages that are known to stand there count."""
        for id, pieces in _templates():
            if "text" in kinds and id not in (*kinds, "list.more"):
                continue
            if not english.startswith(pieces[0][0]) or (id in _LISTS and not kinds):
                continue
            slots = released_texts()[id].slots
            for texts in _fillings(english, pieces):
                values = {
                    name: self._value(own, tuple(slots[name]) or kinds)
                    for name, own in texts.items()
                }
                known = {name: value for name, value in values.items() if value is not None}
                if len(known) == len(values):
                    return Message(id, dict(known))
        return None

    def _find_value(self, english: str, kinds: Kinds) -> Value | None:
        if _NEW_SENTENCE.search(english):
            return None
        if "number" in kinds and (found := _NUMBER.fullmatch(english)):
            return _number(*found.groups(""))
        if TERM in kinds and english in self._terms:
            return Message(TERM, {"word": english})
        if english in _SIGNS and "sign" in kinds:
            return english
        if set(kinds) != {"text"} and (row := self._row_of(english, kinds)):
            return row
        if not set(kinds) <= _PLAIN and (message := self._message(english, kinds)):
            return message
        is_code = _CODE in kinds and " " not in english
        return english if is_code or "text" in kinds else None

    def _row_of(self, english: str, kinds: Kinds) -> Message | None:
        """Several values. A limit's terms have semicolons between them, and a list commas."""
        separator = "; " if _CODE in kinds else ", "
        texts = english.split(separator)
        if len(texts) == 1:
            return None
        parts = [part for text in texts if (part := self._value(text, kinds)) is not None]
        return _row(parts, separator) if len(parts) == len(texts) else None


@cache
def _templates() -> list[tuple[str, Pieces]]:
    """Those with the most fixed words come first, so that a general one takes nothing from them."""
    templates = [
        (id, [(words, slot) for words, slot, _, _ in Formatter().parse(form)])
        for id, text in released_texts().items()
        for form in text.forms
    ]
    return sorted(templates, key=lambda own: -sum(len(words) for words, _ in own[1]))


def _fillings(english: str, pieces: Pieces) -> Iterator[dict[str, str]]:
    """Each way in which a text fills a template's slots."""
    if not pieces:
        if not english:
            yield {}
        return
    (words, slot), *later = pieces
    if not english.startswith(words):
        return
    rest = english.removeprefix(words)
    if slot is None:
        yield from _fillings(rest, later)
    elif not later:
        yield from [{slot: rest}] if rest and words else []
    else:
        next_words = later[0][0]
        end = rest.find(next_words, 1)
        while end > 0:
            for others in _fillings(rest[end:], later):
                yield {slot: rest[:end], **others}
            end = rest.find(next_words, end + 1)


def _number(digits: str, decimals: str, unit: str) -> Number:
    sign = "+" if digits.startswith("+") else ""
    grouping = "," if "," in digits else ""
    return Number(float(digits.replace(",", "")), f"{sign}{grouping}.{len(decimals)}f", unit)


def _row(parts: Sequence[Value], separator: str) -> Message:
    return Message(JOINED, {"parts": tuple(parts), "separator": separator})
