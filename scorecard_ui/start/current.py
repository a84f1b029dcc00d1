"""The open study: its name, its file, its versions, and other data or recipes for it."""

from dataclasses import replace

import streamlit as st

from scorecard_core.study import archive
from scorecard_core.study.fresh import adapted
from scorecard_core.study.recipe import Recipe
from scorecard_core.study.state import Study
from scorecard_ui import controls, session, show
from scorecard_ui.problems import guarded
from scorecard_ui.versions import versions_panel
from scorecard_ui.visitor import make_room

MISFITS = "start.misfits"


def current() -> None:
    if not session.is_open():
        return
    st.subheader(f"Open now: {show.escape(session.head().name)}", anchor=False)
    if lacking := session.saved().lacking(session.head()):
        names = ", ".join(f"`{file.name}`" for file in lacking)
        st.warning(show.message(f"This study came without its data. Add {names}, or fresh data."))
        st.file_uploader("The study's data", key="start.lacking", on_change=guarded(_supply))
        return
    _misfits()
    panels = {"Name and download": _name_and_file, "Versions": versions_panel, "Fresh data": _fresh}
    controls.tabs(panels, "start.tab", "Start")


def _name_and_file() -> None:
    saved, name = session.saved(), session.head().name
    with st.container(horizontal=True, vertical_alignment="bottom"):
        controls.control(st.text_input, "Name", name, _rename, "start.name", max_chars=120)
        for label, with_data in (
            ("Download with its data", True),
            ("Download without data", False),
        ):
            st.download_button(
                label,
                lambda with_data=with_data: archive.pack(saved, with_data),  # type: ignore[misc]
                f"{show.file_name(name)}.{archive.ENDING}",
                on_click="ignore",
                disabled=with_data and not archive.fits(saved),
                help="One file with the recipe, the history and the versions. It opens anywhere.",
            )


def _rename(name: str) -> None:
    session.writable().rename(name)
    session.reload()


def _fresh() -> None:
    left, right = st.columns(2)
    left.file_uploader(
        "Apply this study's recipe to fresh data",
        key="start.fresh",
        on_change=guarded(_on_fresh_data),
        help="It becomes a new study. Hand-made bins stay, and automatic ones follow the data.",
    )
    right.file_uploader(
        "Apply a recipe file to this study's data",
        type="toml",
        key="start.recipe",
        on_change=guarded(_on_recipe),
    )


def _fitted(study: Study) -> Study:
    study, notes = adapted(study)
    st.session_state[MISFITS] = notes
    return study


def _misfits() -> None:
    notes = st.session_state.pop(MISFITS, None)
    if notes:
        lines = "\n".join(f"- {show.message(note)}" for note in notes)
        st.warning(f"The recipe was applied, but some of it no longer fits:\n{lines}")
    elif notes is not None:
        st.success("The recipe was applied, and all of it fits.")


def _on_fresh_data() -> None:
    if file := st.session_state["start.fresh"]:
        study = replace(session.study(), source=session.uploaded(file))
        study = _fitted(study.set("review.reviewed", ()))
        session.create(f"{session.head().name} on {file.name}", study)
        session.saved().give_reason(1, " ".join(st.session_state[MISFITS]))


def _on_recipe() -> None:
    if file := st.session_state["start.recipe"]:
        recipe = Recipe.from_toml(file.getvalue(), f"`{file.name}`")
        study = _fitted(session.study().with_recipe(recipe))
        session.commit(f"Applied the recipe {file.name}", study.recipe)


def _supply() -> None:
    """A file that the study lacks fills its gap. Any other takes the place of the main data."""
    if not (file := st.session_state["start.lacking"]):
        return
    saved, head, source = session.writable(), session.head(), session.uploaded(file)
    make_room(file.size)
    lacking = {item.digest for item in saved.lacking(head)}
    kept = saved.data.keep(source)
    if kept.digest in lacking:
        return
    tables = {name: item for name, item in head.files.tables.items() if item.digest not in lacking}
    files = head.files.replace(data=kept, tables=tables)
    study = _fitted(saved.study(replace(head, files=files)).set("review.reviewed", ()))
    session.commit(f"Took {file.name} as the data", study.recipe, files)
