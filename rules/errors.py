"""The errors that are part of normal operation."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(Exception):
    """Something the user supplied cannot be used. The text names the file, place and remedy."""

    @property
    def sentence(self) -> str:
        """The text as it was raised, with its messages if it has any."""
        return self.args[0]


class ElsewhereError(InputError):
    """An input lies on none of the tiles."""


class MissingEvidenceError(Exception):
    """A rule asked for evidence that was not gathered. The judge turns this into `not_run`."""

    @property
    def remedy(self) -> str:
        """What is missing and how to supply it, as it was raised."""
        return self.args[0]


def suggestion(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known word, or else lists them all."""
    from rules.messages import say  # not at the top: the command line starts without pydantic

    choices = sorted(known)
    if close := get_close_matches(word.lower(), choices, n=1):
        return say("hint.nearest", "Did you mean '{word}'?", word=close[0])
    return say("hint.choices", "Choose from: {words}.", words=", ".join(choices))
