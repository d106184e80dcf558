"""The other open surge solvers, each installed into an environment of its own and timed in its own process.

A script here takes a case as JSON, and prints the seconds of each repeat and the highest head at `watched`.
"""

import json
import subprocess
import sys
import tempfile
import venv
from pathlib import Path
from typing import Any

_OLD_STACK = ["pandas==2.1.4", "six", "setuptools<80"]
PEERS = {
    "RTHYM-MOC": ("time_rthym.py", ["rthym-moc==0.4.1", "wntr", "six"]),
    "PTSNet": (
        "time_ptsnet.py",
        [
            "ptsnet==0.1.10",
            "mpi4py",
            "mpich",
            "h5py",
            "tqdm",
            "numba",
            "wntr==1.1.0",
            "numpy==1.23.5",
            *_OLD_STACK,
        ],
    ),
    "TSNet": ("time_tsnet.py", ["tsnet==0.3.1", "wntr==1.3.2", "numpy==1.26.4", *_OLD_STACK]),
}
_HOME = Path(__file__).parents[2] / "build" / "peers"


def _python(peer: str) -> Path:
    folder = _HOME / peer
    python = folder / ("Scripts" if sys.platform == "win32" else "bin") / "python"
    if not (folder / "ready").exists():
        print(f"Installing {peer} into {folder}", file=sys.stderr)
        venv.create(folder, clear=True, with_pip=True)
        subprocess.run([python, "-m", "pip", "install", "--quiet", *PEERS[peer][1]], check=True)
        (folder / "ready").touch()
    return python


def time_peer(peer: str, case: dict[str, Any]) -> dict[str, Any]:
    script = Path(__file__).with_name(PEERS[peer][0])
    with tempfile.TemporaryDirectory() as scratch:  # they leave files wherever they run
        done = subprocess.run(
            [_python(peer), script, json.dumps(case)], cwd=scratch, capture_output=True, text=True
        )
    if done.returncode:
        raise RuntimeError(f"{peer} failed:\n{done.stderr}")
    return json.loads(done.stdout.splitlines()[-1])
