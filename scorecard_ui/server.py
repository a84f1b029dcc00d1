"""What the operator has set, and what all visitors of one server share."""

import gc
import ipaddress
import math
import os
import threading
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import TypeVar, cast

import streamlit as st
from streamlit import config

from scorecard_core.errors import ScorecardError
from scorecard_core.pipeline.cache import MISSING, Cache
from scorecard_ui.runs import once_a_run
from scorecard_ui.sign_in import sign_in

Result = TypeVar("Result")
MEGABYTE = 1_000_000
MAX_SESSION_HOURS = 720  # the life of Streamlit's cookie


@dataclass(frozen=True)
class Settings:
    """A flag of `scorecard app` only sets its variable, so the two cannot differ."""

    home: Path
    signs_in: bool
    shared: bool
    allowed: tuple[Path, ...]
    public_host: str
    upload_mb: int
    quota: int
    cache: int | None
    idle_days: float
    session_hours: float
    max_visitors: int

    def allows(self, path: Path) -> bool:
        """Whether a file, or all of a folder, lies in an allowed one once links are followed."""
        return all(
            any(part.resolve().is_relative_to(folder) for folder in self.allowed)
            for part in (path, *(path.rglob("*") if path.is_dir() else ()))
        )

    @property
    def links_are_private(self) -> bool:
        """Whether the holder of a manager's link reaches no other study and no loan file."""
        return self.signs_in or (self.shared and not self.allowed)

    def check_host(self, host: str) -> None:
        if not self.shared and not _is_loopback(host):
            raise ScorecardError(
                f"On {host or 'every address'} anyone who reaches this machine would see every "
                "study. Add --shared or --sign-in, or listen on 127.0.0.1."
            )

    def streamlit_options(self) -> dict[str, str | int]:
        options: dict[str, str | int] = {"server.maxUploadSize": self.upload_mb}
        return options | ({"browser.serverAddress": self.public_host} if self.shared else {})


@once_a_run
def settings() -> Settings:
    read = os.environ.get
    signs_in = sign_in() is not None
    shared = signs_in or read("SCORECARD_SHARED", "") not in ("", "0")
    allowed = filter(None, read("SCORECARD_ALLOW", "").split(os.pathsep))
    return Settings(
        home=Path(read("SCORECARD_WORKSPACE") or "~/.scorecard-studio").expanduser().resolve(),
        signs_in=signs_in,
        shared=shared,
        allowed=tuple(Path(folder).expanduser().resolve() for folder in allowed),
        public_host=read("SCORECARD_PUBLIC_HOST") or "localhost",
        upload_mb=math.ceil(_number("SCORECARD_UPLOAD_MB", 200 if shared else 2000)),
        quota=int(_number("SCORECARD_QUOTA_MB", 2000) * MEGABYTE),
        cache=int(_number("SCORECARD_CACHE_MB", 1500 if shared else 0) * MEGABYTE) or None,
        idle_days=_number("SCORECARD_IDLE_DAYS", 30),
        session_hours=min(_number("SCORECARD_SESSION_HOURS", 12), MAX_SESSION_HOURS),
        max_visitors=int(
            _number("SCORECARD_MAX_VISITORS", _number("SCORECARD_MOST_VISITORS", 500))
        ),
    )


def _number(variable: str, default: float) -> float:
    text = os.environ.get(variable) or str(default)
    try:
        if 0 <= float(text) < math.inf:
            return float(text)
    except ValueError:
        pass
    raise ScorecardError(f"`{variable}` must be a number of 0 or more, not `{text}`.")


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost" or host.startswith("unix://")


def checked_settings() -> Settings:
    """The settings, applied to a running server, which `streamlit run` may have started."""
    found = settings()
    found.check_host(st.get_option("server.address") or "")
    for option, value in found.streamlit_options().items():
        variable = "SCORECARD_UPLOAD_MB" if "Upload" in option else "SCORECARD_PUBLIC_HOST"
        # The defaults give way to what an operator told Streamlit itself.
        told = "command-line" in config.get_where_defined(option)
        if st.get_option(option) != value and (variable in os.environ or not told):
            config.set_option(option, value)
    return found


@cache
def results() -> Cache:
    """One cache for all. Results are keyed by the data's content, so only equal data share them."""
    return Cache(settings().cache)


def kept(make: Callable[..., Result], *arguments: Hashable) -> Result:
    """What `make` gives for these arguments, within the budget of the server's one cache."""
    if (found := results().get((make, arguments))) is MISSING:
        results().put((make, arguments), found := make(*arguments))
    return cast(Result, found)


@cache
def warm_up() -> None:
    """Import what later pages need while the first visitor is still reading the Start page."""
    threading.Thread(target=_load, daemon=True).start()


def _load() -> None:
    import plotly.graph_objects as go

    go.Figure([go.Bar(), go.Scatter(), go.Heatmap()]).to_json()  # Plotly loads each part late
    for module in ("scorecard_ui.data.outcome", "scorecard_ui.bins.editor", "optbinning"):
        import_module(module)
    # A full collection stops every visitor, for as long as it takes to walk all libraries' objects.
    gc.collect()
    gc.freeze()


def keep_to_this_machine() -> None:
    """Streamlit asks an outside service for the machine's address, to vet a foreign origin."""
    from streamlit import net_util

    net_util.get_external_ip = cache(lambda: None)
