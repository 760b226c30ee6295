"""Deliveries that are not plain files: a zip archive, or objects in S3-compatible storage.

Each is copied to a local folder, which is brought up to date on the next run.
"""

import hashlib
import json
import os
import re
import shutil
import zipfile
import zlib
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO

from tqdm import tqdm

from qc.formats import atomic
from rules.errors import InputError
from rules.wording import quantity

MAX_FILES, MAX_DEPTH = 500_000, 32
MAX_RATIO, _ANY_RATIO_BYTES = 200, 1 << 30


@dataclass(frozen=True)
class _Item:
    name: str
    size: int
    version: str  # changes with the content
    open: Callable[[], IO[bytes]]


def is_packed(path: str | Path) -> bool:
    """Whether a path of the user's needs a local copy."""
    return str(path).startswith("s3://") or (
        str(path).lower().endswith(".zip") and Path(path).is_file()
    )


def local_copy(source: str, home: Path, progress: bool) -> Path:
    """The folder under `home` that now holds the source's files, and no others."""
    label = re.sub(r"[^\w-]+", "_", PurePosixPath(source.replace("\\", "/")).stem)
    folder = home / hashlib.sha256(os.fsencode(source)).hexdigest()[:8] / label
    if source.startswith("s3://"):
        _from_s3(source, folder, progress)
        return folder
    try:
        with zipfile.ZipFile(source) as archive:
            members = [member for member in archive.infolist() if not member.is_dir()]
            if sum(m.file_size for m in members) > max(
                _ANY_RATIO_BYTES, MAX_RATIO * Path(source).stat().st_size
            ):
                raise InputError(f"{source} unpacks to over {MAX_RATIO} times its size, the limit.")
            stamp = Path(source).stat().st_mtime_ns
            items = [
                _Item(_name_of(m), m.file_size, f"{m.CRC} {stamp}", partial(archive.open, m))
                for m in members
            ]
            _mirror(source, items, folder, progress)
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, UnicodeError) as error:
        raise InputError(f"{source} cannot be unpacked: {error}.") from error
    return folder


def _name_of(member: zipfile.ZipInfo) -> str:
    """A name that is not marked as UTF-8 often is so anyway. If not, it is Nordic DOS text."""
    if member.flag_bits & 0x800:
        return member.filename
    with suppress(UnicodeError):
        return member.filename.encode("cp437").decode("utf-8")
    return member.filename.encode("cp437").decode("cp850")


def _from_s3(address: str, folder: Path, progress: bool) -> None:
    try:
        import boto3
        from botocore.exceptions import BotoCoreError, ClientError
    except ImportError as error:
        raise InputError(f"{address} needs boto3: pip install 'orthoqc[s3]'.") from error
    bucket, _, prefix = address.removeprefix("s3://").partition("/")
    prefix = f"{prefix.rstrip('/')}/" if prefix else ""
    try:
        client = boto3.client("s3")

        def body(key: str, tag: str) -> IO[bytes]:
            return client.get_object(Bucket=bucket, Key=key, IfMatch=tag)["Body"]

        pages = client.get_paginator("list_objects_v2").paginate(
            Bucket=bucket, Prefix=prefix, PaginationConfig={"MaxItems": MAX_FILES + 1}
        )
        items = [
            _Item(
                o["Key"].removeprefix(prefix),
                o["Size"],
                o["ETag"],
                partial(body, o["Key"], o["ETag"]),
            )
            for page in pages
            for o in page.get("Contents", ())
            if not o["Key"].endswith("/")
        ]
        _mirror(address, items, folder, progress)
    except (BotoCoreError, ClientError) as error:
        raise InputError(f"{address} cannot be read: {error}") from error


def _mirror(source: str, items: Sequence[_Item], folder: Path, progress: bool) -> None:
    if len(items) > MAX_FILES:
        raise InputError(f"{source} has more than {MAX_FILES:,} files, which is the limit.")
    wanted: dict[Path, _Item] = {}
    for item in items:
        parts = PurePosixPath(item.name.replace("\\", "/")).parts
        if not parts or any(p in ("..", "/", "//") or ":" in p for p in parts):
            raise InputError(f"{source} holds '{item.name}', which leads outside the delivery.")
        if len(parts) - 1 > MAX_DEPTH:
            raise InputError(
                f"{source} holds '{parts[-1]}' in {len(parts) - 1} nested folders; "
                f"the limit is {MAX_DEPTH} folders."
            )
        if wanted.setdefault(folder.joinpath(*parts), item) is not item:
            raise InputError(f"{source} holds '{item.name}' twice.")

    folder.mkdir(parents=True, exist_ok=True)
    journal, had = folder.with_name("versions.jsonl"), dict[str, str]()
    for line in journal.read_text().splitlines() if journal.exists() else ():
        with suppress(ValueError):
            had.update([json.loads(line)])
    for path in [path for path in folder.rglob("*") if path.is_file() and path not in wanted]:
        path.unlink()
    needed = {p: i for p, i in wanted.items() if not p.is_file() or had.get(i.name) != _state(p, i)}
    size = sum(item.size for item in needed.values())
    if size > (free := shutil.disk_usage(folder).free):
        raise InputError(
            f"{source} needs {_bytes(size)} in {folder}, which has {_bytes(free)} free."
        )
    with journal.open("a", buffering=1) as log:
        for path, item in tqdm(needed.items(), "Copying", disable=not progress, leave=False):
            with atomic.replacing(path) as copy, copy.open("wb") as file, item.open() as content:
                shutil.copyfileobj(content, file, 1 << 20)
            log.write(json.dumps([item.name, _state(path, item)]) + "\n")


def _bytes(count: int) -> str:
    if count >= 1e9:
        return quantity(count / 1e9, "GB", digits=2)
    return quantity(count / 1e6, "MB", digits=2)


def _state(path: Path, item: _Item) -> str:
    return f"{item.version} {path.stat().st_size} {path.stat().st_mtime_ns}"
