"""The files that a VRT mosaic lists."""

import re
from pathlib import Path
from xml.etree import ElementTree

from rules.errors import InputError
from rules.text import read_text

_MAX_NESTING = 8


def vrt_sources(path: Path, depth: int = 0) -> list[Path]:
    """The files behind a VRT, in order and once each. Nested VRTs are followed."""
    if depth > _MAX_NESTING:
        raise InputError(f"{path} is nested in more than {_MAX_NESTING} VRTs, or in itself.")
    try:
        root = ElementTree.fromstring(re.sub(r"^\s*<\?xml[^>]*>", "", read_text(path).text))
    except ElementTree.ParseError as error:
        raise InputError(f"{path}, line {error.position[0]}: this is not valid XML.") from error

    overviews = set(root.findall(".//Overview/SourceFilename"))
    names = dict.fromkeys(
        (element.text or "").strip()
        for element in root.iter()
        if element.tag in ("SourceFilename", "SourceDataset") and element not in overviews
    )
    sources: dict[Path, None] = {}
    for name in names:
        if re.match(r"/vsi|//|\\\\|\w{2,}:", name):
            raise InputError(f"{path} names '{name}', which is not a local file.")
        source = path.parent / name.replace("\\", "/")
        nested = source.suffix.lower() == ".vrt"
        sources |= dict.fromkeys(vrt_sources(source, depth + 1) if nested else [source])
    if not sources:
        raise InputError(f"{path} lists no files.")
    return list(sources)
