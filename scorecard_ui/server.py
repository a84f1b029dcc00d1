"""What the operator has set, and what all visitors of one server share."""

import os
import threading
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from pathlib import Path

from scorecard_core.study.cache import Cache

MEGABYTE = 1_000_000


@dataclass(frozen=True)
class Settings:
    home: Path
    shared: bool
    allowed: tuple[Path, ...]
    quota: int
    idle_days: float
    most_visitors: int

    def allows(self, path: Path) -> bool:
        """Whether a file lies in an allowed folder, once links are followed."""
        return any(path.resolve().is_relative_to(folder) for folder in self.allowed)


def settings() -> Settings:
    read = os.environ.get
    return Settings(
        home=Path(read("SCORECARD_WORKSPACE") or "~/.scorecard-studio").expanduser().resolve(),
        shared=read("SCORECARD_SHARED", "") not in ("", "0"),
        allowed=tuple(
            Path(p).resolve() for p in read("SCORECARD_ALLOW", "").split(os.pathsep) if p
        ),
        quota=int(read("SCORECARD_QUOTA_MB", "2000")) * MEGABYTE,
        idle_days=float(read("SCORECARD_IDLE_DAYS", "30")),
        most_visitors=int(read("SCORECARD_MOST_VISITORS", "500")),
    )


@cache
def results() -> Cache:
    """One cache for all. Results are keyed by the data's content, so only equal data share them."""
    default = 1500 if settings().shared else 0
    return Cache(int(os.environ.get("SCORECARD_CACHE_MB", default)) * MEGABYTE or None)


@cache
def warm_up() -> None:
    """Import the solver while the first visitor is still reading the Start page."""
    threading.Thread(target=import_module, args=["optbinning"], daemon=True).start()


def keep_to_this_machine() -> None:
    """Streamlit asks an outside service for the machine's address, to vet a foreign origin."""
    from streamlit import net_util

    net_util.get_external_ip = cache(lambda: None)
