"""Danish and Swedish, laid over the finished English text.

Results are stored in English, so any stored result can be drawn in any language. `languages.tsv`
holds phrases and sentence patterns. In a pattern, `{}` is text that is translated in turn, `{#}` is
a number with its unit, and `{!}` is text that stays as it is, such as a file's name.
What no entry matches stays in English.
"""

import html
import re
from collections.abc import Iterator
from functools import cache, lru_cache
from importlib.resources import files

_COLUMNS = {"da": 1, "sv": 2}
_THOUSANDS = {"da": ".", "sv": "\xa0"}
_SLOT = re.compile(r"\{[!#]?\}")
_NUMBER = r"[+-]?\d(?:[\d.\0]*\d|[\d,]*,\d{3}(?:\.\d+)?)?(?:e[+-]\d+)?"
_AMOUNT = rf"(?:[≤≥<>] )?{_NUMBER}(?: [×±–] {_NUMBER})?(?: ?(?:[cmk]?m²?|ha|px|%|°|bit))?"
_QUANTITY = re.compile(_AMOUNT)
_SENTENCE_END = re.compile(r"(?<=[.])\s+(?=\S)")
_MARKUP = re.compile(
    r"(<(style|script|code)\b.*?</\2>|<(\w+)[^<>]* translate=\"no\"[^<>]*>.*?</\3>|<[^<>]*>)",
    re.DOTALL,
)


class Language:
    """Translates text. `untranslated` collects the pieces of prose that it had to leave."""

    def __init__(self, code: str) -> None:
        self.code, self.untranslated = code, set[str]()
        self._phrases: dict[str, str] = {}
        self._patterns: list[tuple[str, re.Pattern[str], list[bool], str]] = []
        for row in sorted(catalogue(), key=lambda row: -len(_SLOT.sub("", row[0]))):
            english, own = row[0], row[_COLUMNS[code]]
            if slots := _SLOT.findall(english):
                parts = _SLOT.split(english)
                groups = [f"({_AMOUNT})" if slot == "{#}" else "(.+?)" for slot in slots]
                pairs = zip(parts, [*groups, ""], strict=True)
                pattern = re.compile("".join(re.escape(part) + group for part, group in pairs))
                self._patterns.append(
                    (max(parts, key=len), pattern, [s != "{!}" for s in slots], own)
                )
            else:
                self._phrases[english] = own
        self.text = lru_cache(1 << 16)(self._text)

    def markup(self, page: str) -> str:
        """HTML or SVG with its text translated, but for code and what says `translate="no"`."""
        parts, start = [], 0
        for tag in _MARKUP.finditer(page):
            words = html.unescape(page[start : tag.start()])
            is_clause = page.endswith('clause">', 0, start)
            own = self._clause(words) if is_clause else self.text(words)
            parts += [html.escape(own, quote=False), self._alternative(tag[0])]
            start = tag.end()
        return "".join([*parts, page[start:]])

    def _alternative(self, tag: str) -> str:
        def translated(found: re.Match[str]) -> str:
            return f'{found[1]}="{html.escape(self.text(html.unescape(found[2])))}"'

        if not tag.startswith(("<img", "<svg", "<section")):
            return tag
        return re.sub(r'( alt| aria-label)="([^"]*)"', translated, tag)

    def _clause(self, text: str) -> str:
        """The numbers of a clause are no decimals."""
        return self.text(re.sub(r"(?<=\d)\.(?=\d)", "\0", text)).replace("\0", ".")

    def _text(self, text: str) -> str:
        before, core, after = re.fullmatch(r"([\s:;,.]*)(.*?)([\s:;,]*)", text, re.DOTALL).groups()  # type: ignore[union-attr]
        if not core:
            return text
        if len(sentences := _SENTENCE_END.split(core)) > 1:
            return before + " ".join(map(self.text, sentences)) + after
        return before + self._piece(core) + after

    def _piece(self, text: str) -> str:
        if _QUANTITY.fullmatch(text):
            marks = {",": _THOUSANDS[self.code], ".": ","}
            return re.sub(r"(?<=\d)[,.](?=\d)", lambda mark: marks[mark[0]], text)
        if (known := self._phrases.get(text)) is not None:
            return known
        if text.endswith(".") and (known := self._phrases.get(text[:-1])):
            return f"{known}."
        if known := self._phrases.get(text[0].lower() + text[1:]):
            return known[0].upper() + known[1:]
        for hint, pattern, inner, own in self._patterns:
            if hint in text and (found := pattern.fullmatch(text)):
                values = [
                    self.text(v) if go else v for v, go in zip(found.groups(), inner, strict=True)
                ]
                # A subject before a sentence, as in "a.tif: The file ...", is not part of it.
                if not (found.start(1) == 0 and ": " in found[1]):
                    return own.format(*values)
        for separator in (": ", "; ", ", "):
            if separator in text:
                pieces = text.split(separator, 1 if separator == ": " else -1)
                own_pieces = [self.text(piece) for piece in pieces]
                decimals = separator == ", " and any(re.search(r"\d,\d", p) for p in own_pieces)
                return ("; " if decimals else separator).join(own_pieces)
        if text.endswith("."):
            return self.text(text[:-1]) + "."
        if re.search(
            r"(?:^|\s)[A-Za-z]{2,} [a-z]{2,}(?:\s|$)|\d [a-z]{3,}$|^[a-z]{3,} [\d.]+ %", text
        ):
            self.untranslated.add(text)
        return text


def catalogue() -> Iterator[list[str]]:
    """Rows of English, Danish and Swedish."""
    text = (files("reports") / "languages.tsv").read_text(encoding="utf-8")
    return (line.split("\t") for line in text.splitlines() if line and not line.startswith("#"))


@cache
def language(code: str) -> Language:
    """The translator into "da" or "sv"."""
    return Language(code)
