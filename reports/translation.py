"""A language other than English, from its gettext catalogue.

| msgctxt | msgid | Looked up by |
|---|---|---|
| a message's id | its English | the id alone, since a stored message holds no English |
| `term` | a fixed word or text | the msgid |
| none | a template's text | the msgid |
"""

from collections.abc import Sequence
from dataclasses import dataclass
from gettext import c2py
from pathlib import Path
from string import Formatter

from babel.messages import Catalog
from babel.messages.pofile import read_po
from babel.numbers import get_decimal_symbol, get_group_symbol

from reports.language import Language
from rules.messages import COMMA, TERM, VERBATIM, Message, Number, Voice, nested

COUNT = "count"  # the value that chooses a plural form

Forms = tuple[str, ...]  # one text, or one for each plural form


def read_catalogue(path: Path) -> Catalog:
    """A `.po` file, whose name is the code of its language."""
    with path.open("rb") as file:
        return read_po(file, locale=path.stem, abort_invalid=True)


def forms_of(text: str | Sequence[str] | None) -> Forms:
    """An entry's msgid or msgstr, whether it has plural forms or not."""
    if isinstance(text, str):
        return (text,)
    return tuple(text or ("",))


def slots_of(template: str) -> set[str]:
    """The names in braces."""
    return {name for _, name, _, _ in Formatter().parse(template) if name is not None}


@dataclass(frozen=True)
class _Entry:
    forms: Forms
    slots: frozenset[str]
    is_plural: bool


@dataclass(frozen=True)
class _VoiceAmongNames(Voice):
    """Leaves a subject alone if it is a name, even one that reads like a term."""

    names: frozenset[str] = frozenset()

    def subject(self, name: str) -> str:
        return name if name in self.names else super().subject(name)


class Translation(Language):
    """The entries of a catalogue that are filled in, and not marked fuzzy."""

    def __init__(self, catalogue: Catalog) -> None:
        self.code = str(catalogue.locale_identifier)
        self._form_for = c2py(catalogue.plural_expr)
        decimal = get_decimal_symbol(self.code)
        self._marks = str.maketrans({".": decimal, ",": get_group_symbol(self.code)})
        self._between_numbers = "; " if decimal == "," else COMMA
        self._page_texts: dict[str, Forms] = {}
        self._terms: dict[str, str] = {}
        self.terms = self._terms.keys()
        self._entries: dict[str, _Entry] = {}
        for entry in catalogue:
            english = forms_of(entry.id)
            own = forms_of(entry.string)
            if not entry.id or entry.fuzzy or not all(own):
                continue
            if entry.context is None:
                self._page_texts[english[0]] = own
            elif entry.context == TERM:
                self._terms[english[0]] = own[0]
            else:
                slots = frozenset[str]().union(*map(slots_of, english))
                self._entries[entry.context] = _Entry(own, slots, entry.pluralizable)

    def retell(self, messages: Sequence[Message], names: frozenset[str]) -> str | None:
        """All of it or nothing: one unknown id, term or slot leaves the whole text in English."""
        if any(isinstance(value, Message) and value.id == VERBATIM for value in nested(messages)):
            return None
        voice = _VoiceAmongNames(
            template=self._template,
            term=self._terms.__getitem__,
            number=self.number,
            between_numbers=self._between_numbers,
            names=names,
        )
        try:
            return voice.tell(messages)
        except (LookupError, ValueError, OverflowError):  # the last two: a count that is not finite
            return None

    def term(self, word: str) -> str:
        return self._terms.get(word, word)

    def digits(self, formatted: str) -> str:
        return formatted.translate(self._marks)

    def gettext(self, english: str) -> str:
        return self._page_texts.get(english, (english,))[0]

    def ngettext(self, one: str, many: str, count: int) -> str:
        if one not in self._page_texts:
            return super().ngettext(one, many, count)
        return self._page_texts[one][self._form_for(count)]

    def _template(self, message: Message) -> str:
        entry = self._entries[message.id]
        slots = entry.slots | {COUNT} if entry.is_plural else entry.slots
        if message.values.keys() != slots:
            raise KeyError(message.id)
        if not entry.is_plural:
            return entry.forms[0]
        count = message.values[COUNT]
        if not isinstance(count, Number):
            raise KeyError(COUNT)
        return entry.forms[self._form_for(int(count.value))]
