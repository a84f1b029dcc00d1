"""The parts of Streamlit that the dashboard uses and Streamlit does not promise to keep.

A failure here after an upgrade means that server.py, sign_in.py or runs.py must follow it.
"""

import importlib
import socket

import pytest
import requests
import streamlit as st
from streamlit import auth_util, config, net_util
from streamlit.runtime import secrets
from streamlit.testing.v1 import AppTest
from streamlit.web.server.server_util import is_url_from_allowed_origins

from scorecard_ui.server import checked_settings, keep_to_this_machine
from scorecard_ui.sign_in import AUTH_KEYS, SignIn

UPLOAD = "server.maxUploadSize"


@pytest.fixture
def asked(monkeypatch):
    """What an unpatched Streamlit asks of the network. Nothing is sent, and no socket opens."""
    calls = []

    def refuse(*arguments, **_):
        calls.append(arguments)
        raise OSError("There is no network in this test")

    monkeypatch.setattr(requests, "get", refuse)
    monkeypatch.setattr(socket, "socket", refuse)
    monkeypatch.setattr(socket, "getaddrinfo", refuse)
    monkeypatch.setattr(net_util, "get_external_ip", net_util.get_external_ip)
    importlib.reload(net_util)
    monkeypatch.setattr(net_util, "get_internal_ip", lambda: "127.0.0.1")
    return calls


@pytest.fixture
def options(monkeypatch):
    """Streamlit's options, put back afterwards."""
    for name in ("SCORECARD_UPLOAD_MB", "SCORECARD_SHARED", "SCORECARD_SIGN_IN"):
        monkeypatch.delenv(name, raising=False)
    before = {
        name: (config.get_option(name), config.get_where_defined(name))
        for name in (UPLOAD, "server.address")
    }
    config.set_option("server.address", "127.0.0.1")
    yield
    for name, (value, where) in before.items():
        config.set_option(name, value, where)


def test_streamlit_would_ask_an_outside_service_so_the_patch_is_needed(asked):
    assert not is_url_from_allowed_origins("http://elsewhere.invalid")
    assert asked


def test_with_the_patch_a_foreign_origin_is_refused_and_nobody_is_asked(asked):
    keep_to_this_machine()
    assert not is_url_from_allowed_origins("http://elsewhere.invalid")
    assert is_url_from_allowed_origins("http://localhost:8501")
    assert asked == []


def test_the_upload_limit_reaches_a_running_server(options, monkeypatch):
    monkeypatch.setenv("SCORECARD_UPLOAD_MB", "7")
    checked_settings()
    assert st.get_option(UPLOAD) == 7


def test_a_flag_given_to_streamlit_outranks_the_default_but_not_the_variable(options, monkeypatch):
    config.set_option(UPLOAD, 33, config._DEFINED_BY_FLAG)
    checked_settings()
    assert st.get_option(UPLOAD) == 33
    monkeypatch.setenv("SCORECARD_UPLOAD_MB", "7")
    checked_settings()
    assert st.get_option(UPLOAD) == 7


def test_the_providers_settings_reach_streamlits_sign_in_and_follow_a_change(monkeypatch):
    own = secrets.Secrets()
    monkeypatch.setattr(st, "secrets", own)
    monkeypatch.setattr(auth_util, "secrets_singleton", own)
    for value in ("first", "rotated"):
        SignIn(dict.fromkeys(AUTH_KEYS, value), (), (), ()).give_to_streamlit()
        assert dict(auth_util.get_secrets_auth_section()) == dict.fromkeys(AUTH_KEYS, value)


def test_an_answer_is_kept_for_one_run_even_where_the_next_shares_its_thread():
    def script():
        import streamlit as st

        from scorecard_ui.runs import once_a_run

        asked = st.session_state.setdefault("asked", [])
        ask = st.session_state.setdefault("ask", once_a_run(lambda: asked.append(1) or len(asked)))
        st.session_state.setdefault("answers", []).extend([ask(), ask()])
        if len(st.session_state["answers"]) < 4:
            st.rerun()

    app = AppTest.from_function(script, default_timeout=60).run()
    assert app.session_state["answers"] == [1, 1, 2, 2]
    assert app.run().session_state["answers"][4:] == [3, 3]


def test_a_tabs_uploads_can_be_dropped_and_no_other_tabs():
    def script():
        import streamlit as st
        from streamlit.runtime.scriptrunner import get_script_run_ctx
        from streamlit.runtime.uploaded_file_manager import UploadedFileRec

        from scorecard_ui.runs import drop_uploads

        context = get_script_run_ctx()
        files, tabs = context.uploaded_file_mgr, (context.session_id, "another")
        for tab in tabs:
            files.add_file(tab, UploadedFileRec("id", "loans.csv", "text/csv", b"bad"))
        drop_uploads()
        st.session_state["left"] = [len(files.get_files(tab, ["id"])) for tab in tabs]

    assert AppTest.from_function(script, default_timeout=60).run().session_state["left"] == [0, 1]
