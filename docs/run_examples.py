"""Run every `sh` block of the manual with the installed `orthoqc`, outside the checkout."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

DOCS = Path(__file__).absolute().parent
# A verdict is no error. Blocks marked `console` hold commands that need the reader's own files.
PRELUDE = 'set -e; orthoqc() { command orthoqc "$@" || { c=$?; [ $c = 1 ] || [ $c = 3 ]; }; }\n'

if __name__ == "__main__":
    path = f"{Path(sys.executable).absolute().parent}{os.pathsep}{os.environ['PATH']}"
    environment = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"}
    with tempfile.TemporaryDirectory() as folder:
        shutil.copytree(DOCS.parent / "sample_data", Path(folder, "sample_data"))
        blocks = ["command orthoqc demo --out out/demo"]
        for page in sorted(DOCS.glob("*.md")):
            blocks += re.findall(r"```sh\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)
        for block in blocks:
            options = {"cwd": folder, "env": environment | {"PATH": path}, "text": True}
            done = subprocess.run(["bash", "-c", PRELUDE + block], capture_output=True, **options)
            if done.returncode or "Traceback" in done.stderr:
                sys.exit(f"{block}\nfailed:\n{done.stderr}")
    print(f"{len(blocks)} blocks ran.")
