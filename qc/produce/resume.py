"""The output folder: what an interrupted run left there is kept, and nothing else is replaced."""

import hashlib
import json
import shutil
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from qc.formats.ortho_writer import job_of
from qc.formats.result_folder import locked
from qc.version import VERSION
from rules.errors import InputError
from rules.text import read_json
from rules.wording import counted, listed

_JOB_ID_LENGTH = 24
_MOST_NAMED = 3


def job_id(*facts: object) -> str:
    """A short name for everything that an output's pixels depend on."""
    text = json.dumps([VERSION, *facts], default=str)
    return hashlib.sha256(text.encode()).hexdigest()[:_JOB_ID_LENGTH]


def already_made(jobs: dict[Path, str], inputs: Sequence[Path], overwrite: bool) -> set[Path]:
    """The outputs that this very job made earlier. Any other file in the way is an error."""
    existing = [path for path in jobs if path.exists()]
    if clashes := inputs_among(existing, inputs):
        raise InputError(f"{listed(map(str, clashes))} is an input; give --out another folder.")
    if overwrite:
        return set()
    if foreign := [path for path in existing if job_of(path) != jobs[path]]:
        raise exists_error(foreign)
    return set(existing)


def stale_files(
    log: Path, fixed_names: Sequence[str], job: str, inputs: Sequence[Path], overwrite: bool
) -> list[Path]:
    """The files that an earlier run lists in its log, if they are to be removed.

    Without `overwrite`, they are an error unless that run was this job, and is unfinished.
    `fixed_names` are those of the files that every run writes beside its log.
    """
    out = log.parent
    earlier = _earlier_log(log)
    listed_before = [out / str(name) for name in earlier.get("outputs", [])]
    old = [path for path in listed_before if path.resolve().is_relative_to(out.resolve())]
    replaced = [*old, log, *(out / name for name in fixed_names)]
    if inputs_among(replaced, inputs):
        raise InputError(f"An input is among the files in {out} that would be replaced; move it.")
    if overwrite:
        return old
    finished = earlier.get("state") == "complete" and all(path.exists() for path in old)
    in_the_way = [path for path in dict.fromkeys(replaced) if path.exists()]
    if in_the_way and (finished or earlier.get("job") != job):
        raise exists_error(in_the_way)
    return []


def _earlier_log(path: Path) -> dict[str, Any]:
    try:
        return dict(read_json(path))
    except (InputError, TypeError, ValueError):
        return {}


def inputs_among(outputs: Iterable[Path], inputs: Iterable[Path]) -> list[Path]:
    """The outputs that would replace an input, by whatever path it was given."""
    protected = {path.resolve() for path in inputs}
    return [path for path in outputs if path.resolve() in protected]


def exists_error(paths: Sequence[Path]) -> InputError:
    """The refusal to replace earlier output."""
    names = listed((path.name for path in paths), _MOST_NAMED)
    where = f"{paths[0].parent} already holds {counted(len(paths), 'output file')} ({names})"
    return InputError(f"{where}. Give --overwrite to replace them, or another --out.")


@contextmanager
def workplace(out: Path) -> Iterator[Path]:
    """Lock the output folder, and give a scratch folder in it that lasts as long."""
    scratch = out / ".scratch"
    with locked(out):
        shutil.rmtree(scratch, ignore_errors=True)
        try:
            yield scratch
        finally:
            shutil.rmtree(scratch, ignore_errors=True)
