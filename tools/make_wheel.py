"""Builds a wheel for this platform that carries the compiled kernels. Usage: make_wheel.py FOLDER

The wheel has each kernel for each level of processor that `native/jit/machine.py` lists. It serves
every supported version of Python, as the kernels do not call Python.
"""

import os
import subprocess
import sys
import sysconfig
from pathlib import Path
from tempfile import TemporaryDirectory

_PROJECT = Path(__file__).parents[1]
#: Python runs this in the unpacked wheel, so it imports that copy of the package and fills its
#: store.
_COMPILE = """
import os
from fragchain.native.jit.precompiling import Precompiler
list(Precompiler(portable=True, processes=os.cpu_count()).watch_progress())
"""


def run_python(*arguments: str | Path, folder: Path) -> None:
    """Run Python in a folder. Show its output only if it fails, and then stop."""
    environment = os.environ | {"PYTHONDONTWRITEBYTECODE": "1", "NUMBA_BOUNDSCHECK": "0"}
    command = [sys.executable, *arguments]
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    if done.returncode:
        sys.exit(done.stdout + done.stderr)


def make_wheel(destination: Path) -> None:
    """Build a plain wheel, add the kernels to it, and write it with this platform's tag."""
    with TemporaryDirectory() as name:
        work = Path(name)
        run_python("-m", "build", "--outdir", work, _PROJECT, folder=work)
        (wheel,) = work.glob("*.whl")
        run_python("-m", "wheel", "unpack", "--dest", "unpacked", wheel, folder=work)
        (unpacked,) = (work / "unpacked").iterdir()

        run_python("-c", _COMPILE, folder=unpacked)
        for lock_file in unpacked.glob("fragchain/portable-kernels/.*"):
            lock_file.unlink()

        (description,) = unpacked.glob("*.dist-info/WHEEL")
        platform = sysconfig.get_platform().replace("-", "_").replace(".", "_")
        text = description.read_text().replace("py3-none-any", f"py3-none-{platform}")
        description.write_text(text.replace("Root-Is-Purelib: true", "Root-Is-Purelib: false"))
        destination.mkdir(exist_ok=True)
        run_python("-m", "wheel", "pack", "--dest-dir", destination, unpacked, folder=work)


if __name__ == "__main__":
    make_wheel(Path(sys.argv[1]).resolve())
