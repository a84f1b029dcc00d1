"""Who is at the screen, what they may do, and where their studies lie."""

import hashlib
import re
import secrets
import shutil
import time
from dataclasses import dataclass
from fnmatch import fnmatchcase
from typing import Literal

import streamlit as st

from scorecard_core.errors import ScorecardError
from scorecard_core.study.workspace import Workspace
from scorecard_ui import keys
from scorecard_ui.server import MEGABYTE, settings

COOKIE = "scorecard_visitor"
SECONDS_A_DAY = 86_400
Role = Literal["analyst", "manager", "refused", "signed out"]


@dataclass(frozen=True)
class Visitor:
    """`identity` is None for the one user of a server that is not shared."""

    role: Role
    name: str = ""
    identity: str | None = None


def signs_in() -> bool:
    return st.secrets.load_if_toml_exists() and "auth" in st.secrets


def visitor() -> Visitor:
    if signs_in():
        return _signed_in() if st.user.get("is_logged_in") else Visitor("signed out", identity="")
    if settings().shared:
        return Visitor("analyst", identity=f"browser {_token()}")
    return Visitor("analyst")


def _signed_in() -> Visitor:
    user, roles = st.user, st.secrets.get("roles", {})
    verified = str(user.get("email_verified", True)).lower() == "true"
    email = str(user.get("email") or "").lower() if verified else ""

    def listed(role: str) -> bool:
        patterns = roles.get(role, [])
        patterns = [patterns] if isinstance(patterns, str) else patterns
        return bool(email) and any(fnmatchcase(email, pattern.lower()) for pattern in patterns)

    role: Role = "manager" if listed("managers") else "analyst" if listed("analysts") else "refused"
    return Visitor(
        role, str(user.get("name") or email), f"user {user.get('iss')} {user.get('sub')}"
    )


def _token() -> str:
    if keys.VISITOR_TOKEN not in st.session_state:
        sent = str(st.context.cookies.get(COOKIE, ""))
        known = re.fullmatch("[0-9a-f]{64}", sent)
        st.session_state[keys.VISITOR_TOKEN] = sent if known else secrets.token_hex(32)
    return str(st.session_state[keys.VISITOR_TOKEN])


def remember_browser() -> None:
    """Give a visitor who does not sign in the cookie that leads back to their workspace."""
    if settings().shared and not signs_in():
        seconds = int(settings().idle_days * SECONDS_A_DAY)
        cookie = f"{COOKIE}={_token()}; path=/; max-age={seconds}; SameSite=Lax"
        secure = "(location.protocol === 'https:' ? '; Secure' : '')"
        script = f"<script>document.cookie = '{cookie}' + {secure}</script>"
        st.html(script, unsafe_allow_javascript=True)


def return_after_sign_in() -> None:
    """Sign-in ends on the first page, so the tab keeps the address that was asked for."""
    if not signs_in():
        return
    script = (
        "sessionStorage.scorecardWanted = location.href"
        if visitor().role == "signed out"
        else "const wanted = sessionStorage.scorecardWanted; delete sessionStorage.scorecardWanted;"
        "if (wanted?.includes('?') && !location.search) location.replace(wanted)"
    )
    st.html(f"<script>{{{script}}}</script>", unsafe_allow_javascript=True)


def workspace() -> Workspace:
    home, who = settings().home, visitor()
    if who.identity is None:
        return Workspace(home)
    group = "users" if signs_in() else "visitors"
    folder = home / group / hashlib.sha256(who.identity.encode()).hexdigest()[:32]
    if folder.is_dir():
        folder.touch()
    return Workspace(folder, home)


def make_room(size: int) -> None:
    """Refuse data that a shared server has no room for, after clearing out idle workspaces."""
    limits, own = settings(), workspace()
    if visitor().identity is None:
        return
    visitors = list((limits.home / "visitors").glob("*"))
    for folder in visitors[:]:
        if time.time() - folder.stat().st_mtime > limits.idle_days * SECONDS_A_DAY:
            idle = Workspace(folder, limits.home)
            for saved, _ in idle.studies():
                idle.unshare(saved.id)
            shutil.rmtree(folder, ignore_errors=True)
            visitors.remove(folder)
    if not own.folder.is_dir() and len(visitors) >= limits.most_visitors:
        raise ScorecardError("This server has no room for another visitor. Tell its operator.")
    if own.size() + size > limits.quota:
        raise ScorecardError(
            f"Your workspace would pass its limit of {limits.quota // MEGABYTE:,} MB. "
            "Delete a study first.",
            "Start",
        )
