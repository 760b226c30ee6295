"""The readers of inputs that need nothing but the lot. A module is named by its input's key.

    def read(path: Path, lot: Lot) -> Any: ...

It raises `InputError` for an unusable file. What it returns reaches the rules as `lot.given(key)`.
"""

import pkgutil
from dataclasses import asdict
from functools import partial
from importlib import import_module

from qc.lot import Lot
from qc.runtime.run import Run
from rules.evidence.subjects import InputFacts
from rules.inputs import Inputs


def reader_keys() -> set[str]:
    """The inputs that have a reader here. The subjects read the other files themselves."""
    return {module.name for module in pkgutil.iter_modules(__path__)}


def read_files(inputs: Inputs, lot: Lot, run: Run) -> InputFacts:
    """The content of each given file that has a reader, and every other input as it is."""
    readers = reader_keys()
    given = {}
    for key, value in asdict(inputs).items():
        if value is not None and key in readers:
            read = import_module(f"{__name__}.{key}").read
            given[key] = lot.unless_elsewhere(partial(read, value, lot), run)
        else:
            given[key] = value
    return InputFacts(inputs={key: own for key, own in given.items() if own is not None})
