"""Open a page in Streamlit's AppTest."""

import re

from streamlit.testing.v1 import AppTest

from sem_ui import paths


def open_page(name, work=None, **session):
    """Runs the page without the shell, whose catch-all would hide a fault from the test."""
    app = AppTest.from_file(str(paths.page(name)), default_timeout=60)
    for key, value in (session | ({"work": work} if work else {})).items():
        app.session_state[key] = value
    app.run()
    assert not app.exception, app.exception
    return app


def text_of(app):
    """All the prose and HTML on the page, without Markdown's backslashes or the glossary's marks."""
    kinds = ("markdown", "caption", "error", "warning", "info", "success", "latex")
    parts = [element.value for kind in kinds for element in app.get(kind)]
    parts += [element.label for element in app.expander]
    parts += [element.proto.body for element in app.get("html")]
    text = re.sub(r'<span class="sem-term"[^>]*>(.*?)</span>', r"\1", "\n".join(parts))
    return text.replace("\\", "").replace("\u2060", "")


def widget(app, name):
    """The widget that `binding.bound` currently keeps under this name."""
    key = app.session_state["bindings"][name].key
    return next(element for element in app.main if getattr(element, "key", None) == key)
