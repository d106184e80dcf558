"""The other open surge solvers, each installed into an environment of its own and timed in its own process.

A script here takes a case as JSON. It runs it once for each line of its input, and answers with the seconds
taken and the highest head at `watched`.
"""

import contextlib
import json
import subprocess
import sys
import tempfile
import venv
from collections.abc import Callable, Iterator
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


@contextlib.contextmanager
def running(peer: str, case: dict[str, Any]) -> Iterator[Callable[[], tuple[float, float]]]:
    """A function that has the peer run the case once more."""
    command = [_python(peer), Path(__file__).with_name(PEERS[peer][0]), json.dumps(case)]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    # They leave files wherever they run.
    with tempfile.TemporaryDirectory() as scratch, subprocess.Popen(command, cwd=scratch, **pipes) as process:

        def run() -> tuple[float, float]:
            print(file=process.stdin, flush=True)
            said = []
            for line in process.stdout:
                if "TIMED" in line:
                    seconds, peak = line.split()[-2:]
                    return float(seconds), float(peak)
                said.append(line)
            raise RuntimeError(f"{peer} failed:\n{''.join(said)}")

        yield run
