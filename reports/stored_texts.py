"""The texts that a result stores, in the language of a report."""

from collections.abc import Sequence

from reports.language import Language
from rules.evidence.points import CheckPoint
from rules.findings import Finding
from rules.messages import Message, Number, nested, term
from rules.release_1.migration import Migration
from rules.result import Result

# A check point's reason and class are the user's own words, unless they are among these.
_OUR_REASONS = (
    term("used in the orientation"),
    term("disabled in QGIS"),
    term("outside the delivery"),
)
_OUR_CLASSES = (term("forest"), term("uniform"))


class StoredTexts:
    """Tells each text from its messages, and falls back on the stored English."""

    def __init__(self, result: Result, language: Language) -> None:
        self.language = language
        self._texts = result.texts
        self._migration = Migration(language.terms)
        tiles = (tile.path for tile in result.tiles)
        seams = (seam.name for seam in result.seams)
        self._names = frozenset((*tiles, *seams))

    def message(self, finding: Finding) -> str:
        """What a finding says."""
        return self._tell(finding.message, finding.messages)

    def limit(self, finding: Finding) -> str:
        """A finding's limit; empty if it has none."""
        if not finding.limit:
            return ""
        return self._tell(finding.limit, finding.limit_messages)

    def text(self, english: str) -> str:
        """A note, a reason, a label or a line of the comparison."""
        return self._tell(english, (self._texts or {}).get(english, ()))

    def text_or_term(self, english: str) -> str:
        """A clause or a role. It is a plain term, unless the run has added to it."""
        messages = self._messages(english, (self._texts or {}).get(english, ()))
        # Neither holds a quantity. The migration may take a user's "Annex 4.2" for one.
        if not messages or any(isinstance(value, Number) for value in nested(messages)):
            return self.language.term(english)
        return self._tell(english, messages)

    def subject(self, name: str) -> str:
        """What a finding is about. A tile or a seam keeps its name."""
        return name if name in self._names else self.language.term(name)

    def why_left_out(self, point: CheckPoint) -> str:
        """The reason why a check point does not count; empty if none was given."""
        return self._if_ours(point.left_out or "", _OUR_REASONS)

    def category(self, point: CheckPoint) -> str:
        """A check point's class; empty if it has none."""
        return self._if_ours(point.category or "", _OUR_CLASSES)

    def _if_ours(self, word: str, ours: Sequence[str]) -> str:
        return self.language.term(word) if word in ours else word

    def _tell(self, english: str, stored: Sequence[Message]) -> str:
        return self.language.retell(self._messages(english, stored), self._names) or english

    def _messages(self, english: str, stored: Sequence[Message]) -> Sequence[Message]:
        if not stored and self._texts is None and self.language.terms:
            # The first release stored words alone. This is the one place that meets such a text.
            return self._migration.messages_in(english)
        return stored
