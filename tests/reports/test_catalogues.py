import re
from collections import Counter
from typing import get_args

import pytest
from babel.messages import Catalog

from qc.cli import report
from reports.language import LOCALE, language_codes
from reports.translation import COUNT, forms_of, read_catalogue, slots_of
from reports.update_translations import SourceText, source_texts, updated, write_catalogue
from rules.messages import TERM
from rules.specs.model import Contract

each_language = pytest.mark.parametrize("code", language_codes()[1:])


@pytest.fixture(scope="module")
def texts():
    return source_texts()


def entries(code):
    return [entry for entry in read_catalogue(LOCALE / f"{code}.po") if entry.id]


def fixed_parts(text, context):
    """What a translation must keep: the slots, and in a template all that HTML or % would read."""
    if context is None:
        return set(re.findall(r'%\(\w+\)s|<[^<>]*>|[%<>"]', text.replace("%%", "")))
    return slots_of(text)


@each_language
def test_every_text_is_translated(code, texts):
    done = {
        SourceText(entry.context, forms_of(entry.id))
        for entry in entries(code)
        if all(forms_of(entry.string)) and not entry.fuzzy
    }
    assert done == set(texts), "run `make translations`, and see docs/translating.md"


@each_language
def test_a_translation_has_the_slots_of_its_english(code):
    wrong = []
    for entry in entries(code):
        wanted = fixed_parts(forms_of(entry.id)[-1], entry.context)
        spare = {COUNT} if entry.pluralizable else set()  # "one tile" needs no number
        for form in forms_of(entry.string):
            if fixed_parts(form, entry.context) - spare != wanted - spare:
                wrong.append(form)
    assert not wrong


def test_an_id_has_one_english_text(texts):
    uses = Counter(text.context for text in texts if text.context not in (None, TERM))
    assert [id for id, count in uses.items() if count > 1] == []


def test_each_catalogue_can_be_asked_for():
    [option] = [option for option in report.command.params if option.name == "lang"]
    assert sorted(option.type.choices) == sorted(language_codes())
    literal, _ = get_args(Contract.model_fields["language"].annotation)
    assert sorted(get_args(literal)) == sorted(language_codes())


def test_a_reworded_message_keeps_its_translation_as_fuzzy(tmp_path):
    old = Catalog(locale="da")
    old.add("The tile is dark.", "Flisen er mørk.", context="a.reworded")
    old.add("The tile is fine.", "Flisen er fin.", context="a.kept")
    old.add("Gone.", "Væk.", context="a.removed")
    texts = [
        SourceText("a.reworded", ("Too little light reached the sensor.",)),
        SourceText("a.kept", ("The tile is fine.",)),
    ]
    write_catalogue(tmp_path / "da.po", updated(old, texts))
    stored = [entry for entry in read_catalogue(tmp_path / "da.po") if entry.id]
    assert {entry.context: (entry.string, entry.fuzzy) for entry in stored} == {
        "a.reworded": ("Flisen er mørk.", True),
        "a.kept": ("Flisen er fin.", False),
    }
