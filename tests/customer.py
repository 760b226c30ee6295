"""A customer's steps: a sound lot, the producer's form, and an inspector's decisions."""

import re

import openpyxl

import qc
from qc.review.session import Session
from rules.inspection import Ruling
from tests.builders import coloured, scene

ANSWERS = {
    "first_day": "2026-04-20",
    "last_day": "2026-04-22",
    "sun_elevation": 34,
    "camera_type": "digital",
    "lens": "normal",
    "gsd_m": 0.18,
    "end_lap": 60,
    "side_lap": 25,
    "type": 1,
    "terrain_accuracy_m": 0.2,
    "declared_by": "The producer",
}


def sound_tile(lot):
    lot.tile(pixels=coloured(scene()))


def asked_in(form):
    """The keys of the questions."""
    if form.suffix == ".toml":
        return re.findall(r'^(\w+) = ""$', form.read_text(), re.MULTILINE)
    rows = openpyxl.load_workbook(form).active.iter_rows(values_only=True)
    return [key for _, answer, _, key in rows if key and answer is None]


def fill_in(form, **changes):
    answers = ANSWERS | changes
    if form.suffix == ".toml":
        text = form.read_text()
        for key, value in answers.items():
            text = text.replace(f'\n{key} = ""', f'\n{key} = "{value}"')
        form.write_text(text)
        return form
    book = openpyxl.load_workbook(form)
    for _, answer, _, key in book.active.iter_rows():
        if key.value in answers:
            answer.value = answers[key.value]
    book.save(form)
    return form


def ruling(finding, outcome):
    keys = "rule", "subject", "message", "limit"
    return Ruling(**{key: getattr(finding, key) for key in keys}, outcome=outcome)


def decide(lot, *acts, comment=""):
    """The result, once an inspector has made these decisions."""
    with Session(lot.out, None, "") as session:
        for act in acts:
            session.decide("Test", act, comment)
    return qc.load_result(lot.out)
