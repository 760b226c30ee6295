"""Print the lowest declared version of each dependency, as constraints for pip."""

import re
import tomllib
from pathlib import Path

TESTED_EXTRAS = ("cluster", "s3", "pdf", "dev")


def lowest_versions(pyproject):
    project = tomllib.loads(pyproject.read_text())["project"]
    extras = project["optional-dependencies"]
    declared = [*project["dependencies"], *(one for name in TESTED_EXTRAS for one in extras[name])]
    bounds = (re.fullmatch(r"([\w-]+)(?:\[.*\])?>=([\d.]+)(;.*)?", one) for one in declared)
    return [f"{bound[1]}=={bound[2]}{bound[3] or ''}" for bound in bounds if bound]


if __name__ == "__main__":
    print("\n".join(lowest_versions(Path(__file__).parents[1] / "pyproject.toml")))
