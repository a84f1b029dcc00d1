"""Every speed benchmark, each in a process of its own: `python -m benchmarks`."""

import subprocess
import sys

if __name__ == "__main__":
    names = (
        "commands",
        "peers",
        "growth",
        "constraints",
        "scoring",
        "serve",
        "document",
        "pages",
        "bin_editor",
        "workshop",
        "upload",
        "large",
        "vintages",
    )
    runs = [subprocess.run([sys.executable, "-m", f"benchmarks.{name}"]) for name in names]
    sys.exit(any(run.returncode for run in runs))
