"""The manual's way to add a rule, a pixel measurement and an input, on a copy of the source."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np

from tests.builders import at

ROOT = Path(__file__).parent.parent
BLOCK = re.compile(r"```(?:py|ini)\n# ([\w/.]+)(?:, under: (.*))?\n((?s:.*?))```")


def extended_copy(folder):
    for package in ("qc", "reports", "rules"):
        shutil.copytree(ROOT / package, folder / package)
    blocks = BLOCK.findall((ROOT / "docs/writing-a-rule.md").read_text())
    for name, anchor, code in blocks:
        path = folder / name
        assert path.exists() == bool(anchor)
        if anchor:
            code = path.read_text().replace(f"{anchor}\n", f"{anchor}\n{code}", 1)
        path.write_text(code)
    return len(blocks)


def stripes(step):
    """Columns that are dark and bright in turn."""
    return np.tile(np.array([100, 100 + step], np.uint8), (3, 128, 64))


def test_five_edits_give_a_rule_a_measurement_and_an_input(lot, tmp_path):
    source = tmp_path / "source"
    assert extended_copy(source) == 5
    for column, step in enumerate((8, 9, 30)):
        lot.tile(f"{step}.tif", stripes(step), transform=at(column))
    (tmp_path / "rough.txt").write_text("30.tif\n")
    command = [sys.executable, "-m", "qc", "check", lot.folder, "--out", lot.out]
    run = subprocess.run(
        [*command, "--rough-tiles", "rough.txt"],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(source)},
        capture_output=True,
        text=True,
    )
    assert run.stderr == ""
    result = json.loads((lot.out / "result.json").read_text())
    found = {
        finding["subject"]: (finding["status"], finding["value"])
        for finding in result["findings"]
        if finding["rule"] == "radiometry.grain"
    }
    assert found == {"8.tif": ("pass", 8), "9.tif": ("warn", 9), "30.tif": ("not_applicable", None)}
    [listed] = result["inputs"]
    assert (listed["role"], len(listed["sha256"])) == ("rough tiles", 64)
    options = json.loads((lot.out / "request.json").read_text())["options"]
    assert options == {"rough_tiles": str(tmp_path / "rough.txt")}
