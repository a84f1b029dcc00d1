"""A real PostgreSQL server for tests, on a socket in a temporary folder."""

import os
import shutil
import subprocess
import tempfile
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path

from tests.needs import need


def _programs():
    on_path = [Path(found).resolve()] if (found := shutil.which("initdb")) else []
    installed = [*sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb")), *on_path]
    return installed[-1].parent if installed else None


@contextmanager
def postgres_server():
    """Yields a URL that both psycopg and the product accept. Skips where there is no server."""
    need(find_spec("psycopg"), "psycopg")
    programs = _programs()
    need(programs, "PostgreSQL: `initdb` was not found")
    user = "nobody" if os.geteuid() == 0 else None  # the server refuses to run as root
    # Not pytest's folder: that is private to its owner, and too long a path for a socket.
    with tempfile.TemporaryDirectory(prefix="pg", dir="/tmp") as folder:
        if user:
            shutil.chown(folder, user)

        def run(program, *arguments):
            command = [programs / program, "-D", f"{folder}/data", *arguments]
            done = subprocess.run(command, user=user, cwd=folder, capture_output=True, text=True)
            assert done.returncode == 0, done.stdout + done.stderr

        run("initdb", "-U", "tester", "-A", "trust", "-E", "UTF8", "--locale=C", "--no-sync")
        options = f"-k {folder} -c listen_addresses= -c fsync=off"
        run("pg_ctl", "-w", "-t", "120", "-l", f"{folder}/log", "-o", options, "start")
        try:
            yield f"postgresql://tester@/postgres?host={folder}"
        finally:
            run("pg_ctl", "-w", "-m", "immediate", "stop")
