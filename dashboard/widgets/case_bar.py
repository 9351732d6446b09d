"""What every page shows about the open case: whether it is saved, Undo, and the way to other cases and plans."""

from collections.abc import Iterator
from contextlib import contextmanager

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from dashboard.state.saving import Saver
from dashboard.state.session import current_open_cases, current_workspace
from dashboard.state.stored_cases import PRIVATE, Storage, current_storage, open_case, shown_workspace, write_address
from dashboard.widgets.text import escape_markdown

WAIT_SECONDS, POLL_SECONDS = 1.0, 2.0
KEEP_A_COPY = "To keep your work, press Save case on the Data page."
# The bar sits in Streamlit's empty header, where it takes no room from the map.
STYLE = """<style>
div:has(> .st-key-case-bar) { position: fixed; top: 0.55rem; right: 4rem; width: auto; z-index: 999991; }
.st-key-case-bar { flex-wrap: nowrap; width: max-content; max-width: none; }
.st-key-case-bar > div { flex: none; width: auto; }
.st-key-case-bar p { white-space: nowrap; }
[data-testid="stStatusWidget"] { margin-right: 37rem; }
</style>"""
NOTICES = "case_bar.notices"


@contextmanager
def keeping_the_work() -> Iterator[None]:
    """Open the case that the address names, draw the bar, and save before and after the page is drawn."""
    storage, open_cases = current_storage(), current_open_cases()
    storage.save(open_cases)
    write_address()
    st.html(STYLE)
    st.session_state[NOTICES] = _notices(storage)
    with st.container(key="case-bar", horizontal=True, vertical_alignment="center", width="content"):
        _status(storage, status := st.empty())
        _undo_buttons()
        st.page_link("../pages/plans.py", label="Compare plans", icon=":material/compare:")
        st.page_link("../pages/cases.py", label="Your cases", icon=":material/folder_open:")
    with st.container():
        _show_notices(storage)
    try:
        yield
    finally:
        # This uses nothing of Streamlit's, which refuses every call once a page has been stopped.
        storage.save(open_cases)
    write_address()
    _report_the_save(storage, status)


def _undo_buttons() -> None:
    def step(*, back: bool) -> None:
        (current_workspace().undo if back else current_workspace().redo)()

    workspace = current_workspace()
    for label, icon, steps in (("Undo edit", "undo", workspace.earlier), ("Redo", "redo", workspace.undone)):
        st.button(
            label,
            f"case.{icon}",
            on_click=step,
            kwargs={"back": icon == "undo"},
            type="tertiary",
            icon=f":material/{icon}:",
            disabled=not steps,
        )


def _report_the_save(storage: Storage, status: DeltaGenerator) -> None:
    """Wait a moment for the save, now that the page is whole. A slider's next move does not wait for this."""
    if (saver := shown_workspace().saver) is None:
        return
    is_slow = not saver.wait(WAIT_SECONDS)
    _status(storage, status)
    if _notices(storage) != st.session_state[NOTICES]:
        st.rerun()
    if is_slow or saver.fault:
        _follow_saving(storage, saver, is_slow=is_slow)


@st.fragment(run_every=POLL_SECONDS)
def _follow_saving(storage: Storage, saver: Saver, *, is_slow: bool) -> None:
    """Try a failed save again, and redraw the page once there is news."""
    storage.save(current_open_cases())
    if (is_slow and not saver.is_busy) or _notices(storage) != st.session_state.get(NOTICES):
        st.rerun()


def _status(storage: Storage, place: DeltaGenerator) -> None:
    saver = shown_workspace().saver
    if storage.cases is None:
        why = f"{storage.fault} {KEEP_A_COPY}" if storage.fault else PRIVATE
        place.caption("Nothing is stored", help=escape_markdown(why), width="content")
    elif saver:
        words = ":red[Not saved]" if saver.fault or saver.is_behind else "Saving…" if saver.is_busy else "Saved"
        place.caption(words, width="content")


def _notices(storage: Storage) -> dict[str, str]:
    """Return what the planner must be told, by its kind."""
    notices = {}
    if storage.not_opened:
        notices["not opened"] = f"The case could not be opened. {storage.not_opened}"
    elif storage.fault:
        notices["no store"] = f"Nothing is stored, so closing this tab loses your work. {storage.fault} {KEEP_A_COPY}"
    if storage.cases and (repairs := storage.cases.database.repairs[storage.repairs_seen :]):
        notices["repaired"] = " ".join(dict.fromkeys(repairs))
    return notices | (_saver_notices(saver) if (saver := shown_workspace().saver) else {})


def _saver_notices(saver: Saver) -> dict[str, str]:
    if saver.fault:
        safe = "What was saved before is safe, and Hemoplan keeps trying while this tab is open."
        return {"failed": f"Your latest changes are not saved. {saver.fault} {safe}"}
    if saver.is_behind:
        return {"behind": "Another tab has changed or deleted this case. An edit made here will be saved as a copy."}
    if saver.copied_from:
        return {"copied": f"Another tab had changed or deleted this case, so your work is saved as “{saver.name}”."}
    return {}


def _show_notices(storage: Storage) -> None:
    saver = shown_workspace().saver
    for kind, words in st.session_state[NOTICES].items():
        with st.container(horizontal=True, vertical_alignment="center"):
            (st.error if kind == "failed" else st.warning)(escape_markdown(words))
            if saver and kind in ("behind", "copied"):
                other = saver.id if kind == "behind" else saver.copied_from
                if st.button("Open the other tab's version", "case.other") and other:
                    open_case(other)
                    st.rerun()
            if kind in ("not opened", "repaired", "copied"):
                st.button("Dismiss", f"case.dismiss.{kind}", on_click=_dismiss, args=(storage, kind))


def _dismiss(storage: Storage, kind: str) -> None:
    if kind == "not opened":
        storage.not_opened = ""
    elif kind == "repaired" and storage.cases:
        storage.repairs_seen = len(storage.cases.database.repairs)
    elif saver := shown_workspace().saver:
        saver.copied_from = None
