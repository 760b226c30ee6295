"""The one place where users' text files are decoded."""

import codecs
import json
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from rules.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_UTF_8_LETTER = re.compile(rb"\xc3[\x80-\xbf]")
MAX_TEXT_BYTES = 200 << 20


@dataclass(frozen=True)
class Text:
    """A file's text with `\\n` line ends, and the encoding that it was read in."""

    text: str
    encoding: str


def read_text(path: Path, limited: bool = True) -> Text:
    """Read UTF-8, UTF-16 or UTF-32; or else Windows-1252, the code page of all our countries."""
    try:
        with path.open("rb") as file:
            raw = file.read() if not limited or path.stat().st_size <= MAX_TEXT_BYTES else None
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from error
    if raw is None:
        raise InputError(f"{path} is over {MAX_TEXT_BYTES >> 20} MB, too large for a text file.")

    marked = [encoding for mark, encoding in _MARKS if raw.startswith(mark)][:1]
    if not marked and raw[:200].count(0) > len(raw[:200]) // 3:
        marked = ["utf-16-le" if raw[1:200:2].count(0) > raw[:200:2].count(0) else "utf-16-be"]
    for encoding in marked or ["utf-8", "cp1252"]:
        try:
            text = raw.decode(encoding)
        except UnicodeDecodeError as error:
            if encoding == "utf-8" and len(_UTF_8_LETTER.findall(raw, 0, 1 << 20)) > 1:
                line = raw.count(b"\n", 0, error.start) + 1
                cause = "a byte is not UTF-8, unlike the rest; save the file again"
                raise InputError(f"{path}, line {line}: {cause}.") from error
            continue
        if "\0" not in text:
            text = text.replace("\r\n", "\n").replace("\r", "\n")
            return Text(text.lstrip("\ufeff").rstrip("\x1a"), encoding)
    raise InputError(f"{path} is not a text file in UTF-8, UTF-16 or Windows-1252.")


def read_json(path: Path, limited: bool = True) -> Any:
    """The content of a JSON file."""
    try:
        return json.loads(read_text(path, limited).text)
    except json.JSONDecodeError as error:
        raise InputError(f"{path}, line {error.lineno}: not valid JSON ({error.msg}).") from error
    except (RecursionError, ValueError) as error:
        raise InputError(f"{path} is nested too deeply, or holds an absurd number.") from error
