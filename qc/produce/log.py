"""The production log: the settings, inputs and frames from which the output was made."""

import json
from collections.abc import Sequence
from dataclasses import asdict
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from qc.engine.sources import Source
from qc.formats import atomic
from qc.formats.checksum import glance_at
from qc.measure.flight.frames import FlightGeometry
from qc.version import VERSION

_GSD_DECIMALS = 4


def write_log(path: Path, command: str, settings: Sequence[Any], **facts: Any) -> None:
    """Write a log. `settings` are records of options, whose fields are listed together."""
    log = {
        "format_version": 1,
        "command": command,
        "product_version": VERSION,
        "written": datetime.now(UTC).isoformat(timespec="seconds"),
        "settings": {key: value for part in settings for key, value in asdict(part).items()},
        **facts,
    }
    atomic.write_text(path, json.dumps(log, indent=1, default=str, ensure_ascii=False) + "\n")


def geometry_files(geometry: FlightGeometry, sources: Sequence[Source]) -> list[Path]:
    """The camera, orientation and terrain files."""
    files = [path for path in (geometry.camera, geometry.orientation) if path]
    if terrain := sources[0].terrain:
        files += [file.path for file in terrain.files]
    return files


def file_facts(paths: Sequence[Path]) -> list[dict[str, Any]]:
    """Inputs as the log lists them. `glance` is a checksum of size, start, middle and end."""
    return [
        {
            "path": str(path.absolute()),
            "bytes": path.stat().st_size,
            "modified": datetime.fromtimestamp(path.stat().st_mtime, UTC).isoformat(),
            "glance": glance_at(path),
        }
        for path in paths
    ]


def frame_facts(source: Source) -> dict[str, Any]:
    """A source as the log lists it."""
    facts: dict[str, Any] = {
        "id": source.id,
        "time": source.time,
        "gsd_m": round(source.gsd_m, _GSD_DECIMALS),
    }
    if source.frame:
        facts["camera"] = source.frame.camera.name
        facts["position"] = source.frame.position
    return facts
