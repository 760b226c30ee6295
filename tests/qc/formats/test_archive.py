import struct
import zipfile
import zlib

import inflate64
import numpy as np
import pytest

from qc.formats.archive import name_of
from qc.formats.packed import local_copy
from rules.errors import InputError


def write_zip(path, name, content, method=0, packed=None, extra=b""):
    """An archive of one file, as PKWARE's APPNOTE lays it out."""
    packed = content if packed is None else packed
    sizes = zlib.crc32(content), len(packed), len(content), len(name), len(extra)
    shared = struct.pack("<5H3L2H", 21, 0, method, 0, 33, *sizes)
    local = b"PK\3\4" + shared + name + extra + packed
    central = b"PK\1\2\x15\0" + shared + bytes(14) + name + extra
    end = b"PK\5\6" + struct.pack("<4H2LH", 0, 0, 1, 1, len(central), len(local), 0)
    path.write_bytes(local + central + end)
    return path


def unpacked(path):
    folder = local_copy(str(path), path.parent / "copies", progress=False)
    files = (file for file in folder.rglob("*") if file.is_file())
    return {file.relative_to(folder).as_posix(): file.read_bytes() for file in files}


def deflated64(content):
    deflater = inflate64.Deflater()
    return deflater.deflate(content) + deflater.flush()


# It repeats from farther back than plain Deflate reaches.
FAR_REPEATS = np.random.default_rng(0).bytes(50_000) * 4


@pytest.mark.parametrize("content", [FAR_REPEATS, bytes(3_000_000), b"a", b""], ids=len)
def test_deflate64_is_unpacked(tmp_path, content):
    path = write_zip(tmp_path / "a.zip", b"a.tif", content, 9, deflated64(content))
    assert unpacked(path) == {"a.tif": content}


@pytest.mark.parametrize(
    "spoil", [lambda b: b[:-900], lambda b: b[:9000] + b"x" + b[9001:], lambda b: b"\xff" * 99]
)
def test_damaged_deflate64_is_an_error_and_leaves_no_file(tmp_path, spoil):
    path = write_zip(tmp_path / "a.zip", b"a.tif", FAR_REPEATS, 9, spoil(deflated64(FAR_REPEATS)))
    with pytest.raises(InputError, match=r"a\.zip"):
        unpacked(path)
    assert not list(tmp_path.rglob("*.tif"))


def unicode_path(stored, name):
    field = struct.pack("<BL", 1, zlib.crc32(stored)) + name.encode()
    return b"\x99\x99\1\0x" + struct.pack("<HH", 0x7075, len(field)) + field


@pytest.mark.parametrize(
    ("stored", "extra", "name"),
    [
        (b"S?by/?.tif", unicode_path(b"S?by/?.tif", "Søby/ž.tif"), "Søby/ž.tif"),
        (b"new.tif", unicode_path(b"old.tif", "øld.tif"), "new.tif"),
        ("Søby.tif".encode("cp850"), b"", "Søby.tif"),
        ("Søby.tif".encode(), b"", "Søby.tif"),
        (b"lot\\a.tif", b"", "lot/a.tif"),
    ],
)
def test_a_name_is_the_one_that_its_maker_meant(tmp_path, stored, extra, name):
    path = write_zip(tmp_path / "a.zip", stored, b"tile", extra=extra)
    assert unpacked(path) == {name: b"tile"}
    with zipfile.ZipFile(path) as archive:
        [member] = archive.infolist()
    member.filename = name  # as Python does from 3.12 on
    assert name_of(member) == name


def test_a_unicode_path_cannot_lead_outside(tmp_path):
    path = write_zip(tmp_path / "a.zip", b"a.tif", b"", extra=unicode_path(b"a.tif", "../a.tif"))
    with pytest.raises(InputError, match="outside"):
        unpacked(path)
