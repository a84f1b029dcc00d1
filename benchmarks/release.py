"""The first release's source, to run beside today's."""

import compileall
import io
import subprocess
import tarfile
from pathlib import Path

COMMIT = "53847ff"
ROOT = Path(__file__).parents[1]


def unpacked(folder: Path) -> Path:
    """The release in a new folder within `folder`, compiled. Needs a clone with its history."""
    tree = folder / COMMIT
    archive = subprocess.run(["git", "archive", COMMIT], cwd=ROOT, capture_output=True, check=True)
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(tree, filter="data")
    compileall.compile_dir(tree, quiet=2)
    return tree
