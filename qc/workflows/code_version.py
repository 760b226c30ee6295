"""A checksum of the code that measures and produces."""

import hashlib
from functools import cache
from pathlib import Path

import rasterio

import qc.engine
import qc.formats
import qc.measure
import rules.evidence


@cache
def code_version() -> str:
    """It keeps an upgrade from meeting older evidence, and a cluster from running other code."""
    digest = hashlib.sha256(rasterio.__gdal_version__.encode())
    for package in (qc.measure, qc.engine, qc.formats, rules.evidence):
        for source in sorted(Path(package.__path__[0]).glob("*.py")):
            digest.update(source.read_bytes())
    return digest.hexdigest()
