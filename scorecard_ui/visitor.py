"""Who is at the screen, what they may do, and where their studies lie."""

import logging
import re
import secrets
import shutil
import time
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

import streamlit as st

from scorecard_core.errors import ScorecardError
from scorecard_core.workspace.people import ACCOUNTS, Person, Role, account_of, typed
from scorecard_core.workspace.store import SavedStudy
from scorecard_core.workspace.workspace import Workspace
from scorecard_ui import keys
from scorecard_ui.runs import once_a_run
from scorecard_ui.server import MEGABYTE, checked_settings, settings
from scorecard_ui.sign_in import SignIn, sign_in

COOKIE = "scorecard_visitor"
SECONDS_PER_DAY = 86_400


@dataclass(frozen=True)
class Visitor:
    """`identity` is None for the one user of a server that is not shared.

    The role is "closed" for everyone while the server's settings are broken.
    """

    role: Role | Literal["refused", "signed out", "closed"]
    name: str = ""
    identity: str | None = None
    signs_in: bool = False
    email: str = ""


@once_a_run
def visitor() -> Visitor:
    try:
        server = checked_settings()
        if required := sign_in():
            return _signed_in(required, server.session_hours)
        return Visitor("analyst", identity=f"browser {_token()}" if server.shared else None)
    except Exception as error:
        _log_closed(str(error) if isinstance(error, ScorecardError) else type(error).__name__)
        return Visitor("closed", identity="", signs_in=True)


@lru_cache(maxsize=1)
def _log_closed(cause: str) -> None:
    logging.getLogger("scorecard").error("Nobody is admitted. %s", cause)


def require_analyst() -> Visitor:
    """For callbacks and dialogs, which run without the frame that admits a visitor."""
    if (who := visitor()).role != "analyst":
        raise ScorecardError("You are not signed in as an analyst. Reload the page.")
    return who


def _signed_in(required: SignIn, hours: float) -> Visitor:
    user = st.user
    issued = user.get("iat")  # when the provider signed them in; OpenID Connect requires it
    current = isinstance(issued, int | float) and time.time() < issued + hours * 3600
    if not (user.get("is_logged_in") and user.get("sub") and current):
        return Visitor("signed out", identity="", signs_in=True)
    verified = str(user.get("email_verified", True)).lower() == "true"
    email = str(user.get("email") or "").lower() if verified else ""
    identity = f"user {user.get('iss')} {user.get('sub')}"
    return Visitor(required.role(email), str(user.get("name") or email), identity, True, email)


def person(role: Role, name: str = "") -> Person:
    """Whoever is signed in, in their own role. Without sign-in, the `role` and the typed `name`."""
    who = visitor()
    if not who.signs_in:
        return typed(role, name)
    if who.role == "refused" or who.role == "signed out" or who.role == "closed":
        raise ScorecardError("You are not signed in with a role. Reload the page.")
    return Person(
        role=who.role, name=who.name, email=who.email, account=account_of(str(who.identity))
    )


def _token() -> str:
    if keys.VISITOR_TOKEN not in st.session_state:
        sent = str(st.context.cookies.get(COOKIE, ""))
        known = re.fullmatch("[0-9a-f]{64}", sent)
        st.session_state[keys.VISITOR_TOKEN] = sent if known else secrets.token_hex(32)
    return str(st.session_state[keys.VISITOR_TOKEN])


def remember_browser() -> None:
    """Give a visitor who does not sign in the cookie that leads back to their workspace."""
    if not visitor().signs_in and settings().shared:
        seconds = int(settings().idle_days * SECONDS_PER_DAY)
        cookie = f"{COOKIE}={_token()}; path=/; max-age={seconds}; SameSite=Lax"
        secure = "(location.protocol === 'https:' ? '; Secure' : '')"
        script = f"<script>document.cookie = '{cookie}' + {secure}</script>"
        st.html(script, unsafe_allow_javascript=True)


def return_after_sign_in() -> None:
    """Sign-in ends on the first page, so the tab keeps the address that was asked for."""
    if (who := visitor()).role == "closed" or not who.signs_in:
        return
    script = (
        "sessionStorage.scorecardWanted = location.href"
        if who.role == "signed out"
        else "const wanted = sessionStorage.scorecardWanted; delete sessionStorage.scorecardWanted;"
        "if (wanted?.includes('?') && !location.search) location.replace(wanted)"
    )
    st.html(f"<script>{{{script}}}</script>", unsafe_allow_javascript=True)


def workspace() -> Workspace:
    home, who = settings().home, require_analyst()
    if who.identity is None:
        return Workspace(home)
    folder = home / (ACCOUNTS if who.signs_in else "visitors") / account_of(who.identity)
    if folder.is_dir():
        folder.touch()
    return Workspace(folder, home, settings().allows)


def review_behind(token: str) -> SavedStudy:
    """The study that a manager's link leads to."""
    return _everyone().shared(token)


def visible_study(study_id: str) -> SavedStudy:
    """An analyst's own study, or one that is shared with a validator or a manager."""
    if visitor().role == "analyst":
        return workspace().open(study_id)
    return _everyone().open_shared(person("manager"), study_id)


def visible_studies() -> tuple[list[SavedStudy], int]:
    """With the number of others that are damaged, and may have been shared."""
    if visitor().role == "analyst":
        return [saved for saved, _ in workspace().studies()], 0
    return _everyone().shared_with(person("manager"))


def _everyone() -> Workspace:
    server = settings()
    return Workspace(server.home, allows=server.allows)


def make_room(size: int) -> None:
    """Refuse data that a shared server has no room for, after clearing out idle workspaces."""
    limits, own = settings(), workspace()
    if visitor().identity is None:
        return
    visitors = list((limits.home / "visitors").glob("*"))
    for folder in visitors[:]:
        if time.time() - folder.stat().st_mtime > limits.idle_days * SECONDS_PER_DAY:
            idle = Workspace(folder, limits.home)
            for saved, _ in idle.studies():
                idle.unshare(saved.id)
            shutil.rmtree(folder, ignore_errors=True)
            visitors.remove(folder)
    if not own.folder.is_dir() and len(visitors) >= limits.max_visitors:
        raise ScorecardError(
            f"This server takes {limits.max_visitors:,} visitors, and has no room for another. "
            "Tell its operator."
        )
    if own.size() + size > limits.quota:
        raise ScorecardError(
            f"Your workspace would pass its limit of {limits.quota // MEGABYTE:,} MB. "
            "Delete a study first.",
            "Start",
        )
