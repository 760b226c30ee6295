"""A checksum of the code that measures and produces."""

import hashlib
from functools import cache
from pathlib import Path

import rasterio

import rules


@cache
def code_version() -> str:
    """It keeps an upgrade from meeting older evidence, and a cluster from running other code."""
    digest = hashlib.sha256(rasterio.__gdal_version__.encode())
    for package in (Path(__file__).parents[1], Path(rules.__file__).parent):
        for source in sorted(package.rglob("*.py")):
            digest.update(source.read_bytes())
    return digest.hexdigest()
