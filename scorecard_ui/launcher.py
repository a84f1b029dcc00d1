"""Starting Streamlit on the dashboard, from any folder."""

import json
import os
import socket
import sys
import tomllib
from collections.abc import Iterator, Sequence
from importlib import import_module
from pathlib import Path
from typing import Any

from scorecard_core.errors import ScorecardError
from scorecard_ui.server import keep_to_this_machine, settings


def site() -> Path:
    """The folder of `app.py`: inside this package in a wheel, and beside it in a checkout."""
    package = Path(__file__).parent
    return package / "site" if (package / "site" / "app.py").exists() else package.parent


def launch(
    port: int | None = None,
    workspace: Path | None = None,
    host: str = "127.0.0.1",
    shared: bool = False,
    allow: Sequence[Path] = (),
    sign_in: Path | None = None,
    browser: bool = True,
    session_hours: float | None = None,
) -> None:
    variables = {
        "SCORECARD_SHARED": "1" if shared else None,
        "SCORECARD_WORKSPACE": workspace and workspace.resolve(),
        "SCORECARD_ALLOW": os.pathsep.join(str(path.resolve()) for path in allow) or None,
        "SCORECARD_SIGN_IN": sign_in and sign_in.absolute(),  # a link stays one: secrets rotate
        "SCORECARD_SESSION_HOURS": session_hours,
    }
    os.environ.update({name: str(value) for name, value in variables.items() if value is not None})
    chosen = settings()
    chosen.check_host(host)
    if absent := [folder for folder in chosen.allowed if not folder.is_dir()]:
        raise ScorecardError(f"`{absent[0]}` is allowed, but is not a folder.")
    config = tomllib.loads((site() / ".streamlit" / "config.toml").read_text(encoding="utf-8"))
    flags = dict(_flags(config | chosen.streamlit_options())) | {"server.address": host}
    if port:
        _claim(host, port)
        flags["server.port"] = str(port)
    if not browser or chosen.shared:
        flags["server.headless"] = "true"

    from streamlit.web.cli import main

    keep_to_this_machine()
    if chosen.shared:
        _one_thread_each()
    sys.argv = ["streamlit", "run", str(site() / "app.py")]
    sys.argv += [f"--{name}={value}" for name, value in flags.items()]
    if not chosen.shared:  # or a web page could point a name of its own at this port
        sys.argv += [f"--server.allowedHosts={name}" for name in ("localhost", "127.0.0.1", host)]
    main()


def _one_thread_each() -> None:
    """Visitors fill the cores, and the linear algebra's own threads would spin on them in vain."""
    from threadpoolctl import threadpool_limits

    import_module("scipy.linalg")  # only a library that is loaded can be limited
    threadpool_limits(1, user_api="blas")


def _flags(config: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, str]]:
    """Settings as flags, which outrank whatever the current folder's own settings say."""
    for name, value in config.items():
        if isinstance(value, dict):
            yield from _flags(value, f"{prefix}{name}.")
        else:
            yield prefix + name, json.dumps(value) if isinstance(value, list) else str(value)


def _claim(host: str, port: int) -> None:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        socket.create_server((host, port), family=family).close()
    except OSError as error:
        raise ScorecardError(
            f"Cannot listen on {host}, port {port}: {os.strerror(error.errno or 0)}. "
            "Choose another with --port."
        ) from None
