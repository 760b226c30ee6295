"""`rectify` and `produce` on the five Strasbourg frames, against orthority.

orthority is only run, from an environment of its own. It is never a dependency.
"""

import shutil
import subprocess
import sys

from benchmarks.timing import DATA, ORTHOQC, WORK, compare, need, run, target

BLOCK = DATA / "strasbourg"
ROUGH = WORK / "rough.tif"


def peer_command():
    environment = WORK / "orthority"
    if not (environment / "bin/oty").exists():
        subprocess.run([sys.executable, "-m", "venv", environment], check=True)
        subprocess.run([environment / "bin/pip", "install", "-q", "orthority==0.7.*"], check=True)
    return environment / "bin/oty"


def empty(name):
    shutil.rmtree(WORK / name, ignore_errors=True)
    (WORK / name).mkdir(parents=True)
    return WORK / name


def orthority(dtm):
    files = "-ip", BLOCK / "camera.yaml", "-ep", BLOCK / "orientation.csv", "-d", dtm
    options = "-c", "EPSG:27561", "-r", 0.1, "-i", "bilinear", "-cm", "lzw", "--build-ovw"
    frames = sorted(BLOCK.glob("*.jpg"))
    return run(peer_command(), "frame", *files, *options, "-od", empty("peer"), *frames)


def ours(command, dtm, *more):
    files = "--camera", BLOCK / "camera.yaml", "--orientation", BLOCK / "orientation.csv"
    options = "--dtm", dtm, "--res", 0.1, "--interp", "bilinear", "--compress", "lzw", *more
    frames = sorted(BLOCK.glob("*.jpg"))
    return run(*ORTHOQC, command, *frames, *files, *options, "--workers", 2, "--out", empty("ours"))


def main():
    plane = need(BLOCK) / "plane_dtm.tif"
    peer_command()
    run(sys.executable, "-m", "benchmarks.surfaces", plane, WORK)
    contenders = {
        "orthority, plane": lambda: orthority(plane),
        "rectify, plane": lambda: ours("rectify", plane),
        "produce, plane": lambda: ours("produce", plane),
        "orthority, rough": lambda: orthority(ROUGH),
        "rectify, rough": lambda: ours("rectify", ROUGH),
    }
    peer, rectify, produce, peer_rough, rough = compare(contenders).values()
    print(f"{'orthority / rectify, rough':44}{peer_rough.seconds / rough.seconds:6.2f}")
    met = [
        target("orthority / rectify", peer.seconds / rectify.seconds, least=3),
        target("memory, rectify / orthority", rectify.megabytes / peer.megabytes, most=1),
        target("produce / orthority's rectifying", produce.seconds / peer.seconds, most=1),
    ]
    sys.exit(not all(met))


if __name__ == "__main__":
    main()
