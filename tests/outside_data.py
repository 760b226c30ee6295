"""Fixtures for the real imagery and the published tables, which are kept outside the project."""

import csv
import os
from pathlib import Path

import pytest

ROOT = Path(os.environ.get("ORTHOQC_TEST_DATA", Path(__file__).parents[2] / "shared"))


def _shared(name):
    folder = ROOT / name
    if not folder.is_dir():
        pytest.skip(f"no {name}/ folder: set ORTHOQC_TEST_DATA to the folder that holds it")
    return folder


@pytest.fixture(scope="session")
def data():
    """The folder of real imagery."""
    return _shared("data")


@pytest.fixture(scope="session")
def oracle():
    """A reader for the tables of published values."""
    folder = _shared("oracles")
    return lambda name: list(csv.DictReader((folder / name).read_text().splitlines()))
