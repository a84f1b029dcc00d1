"""The servers that the dashboard is timed beside: a bare Streamlit page, and the first release."""

import sys
from pathlib import Path
from typing import Any

import psutil

from benchmarks.release import unpacked
from tests.browser.driver import Server, free_port


def bare_server(folder: Path, script: str) -> Server:
    folder.mkdir()
    (folder / "bare.py").write_text(script)
    port = free_port()
    settings = [f"--server.port={port}", "--server.address=127.0.0.1", "--server.headless=true"]
    settings += ["--browser.gatherUsageStats=false", "--server.fileWatcherType=none"]
    command = [sys.executable, "-m", "streamlit", "run", "bare.py", *settings]
    return Server(folder, port, command=command)


def release_server(folder: Path, **options: Any) -> Server:
    """`options` are those of `launcher.launch`."""
    folder.mkdir()
    return Server(folder, env={"PYTHONPATH": str(unpacked(folder))}, **options)


def come_to_rest(server: Server) -> None:
    while psutil.Process(server.process.pid).cpu_percent(0.2) > 10:
        pass
