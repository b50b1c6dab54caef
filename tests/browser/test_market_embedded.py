"""The compact stage, several times on one page."""

import sys

from playwright.sync_api import expect

from sem_ui import stage
from tests.browser import harness

LAUNCHER = """
import streamlit as st
from sem_ui.hosting.routes import ROUTES
app = st.App("lesson.py", routes=ROUTES)
"""
LESSON = """
import streamlit as st
from sem_ui import stage
scenario = "income" if st.checkbox("Add income") else "none"
stage.embed(stage.Settings(scenario), key="first", sliders=["supply_shock"])
stage.embed(stage.Settings("two", view="iv", step=4), key="second")
stage.embed(stage.Settings(n=10), key="third", playing=st.checkbox("Reveal"))
"""


def test_embedded_stages_follow_python_and_leave_the_address_alone(page, tmp_path, monkeypatch):
    (tmp_path / "app.py").write_text(LAUNCHER)
    (tmp_path / "lesson.py").write_text(LESSON)
    monkeypatch.setenv("PYTHONPATH", str(harness.ROOT))
    options = ["--server.address", "127.0.0.1", "--browser.gatherUsageStats", "false"]
    with harness.serve([sys.executable, "-m", "streamlit", "run", "app.py", *options], cwd=tmp_path) as url:
        page.goto(url)
        first, second = page.locator(".stage").nth(0), page.locator(".stage").nth(1)
        expect(second.locator(".headline")).to_contain_text("Join the means")
        expect(first.locator(".slider:visible")).to_have_count(1)
        first.get_by_role("slider", name="Size of supply shocks").fill("9")
        expect(first.locator(".headline")).to_contain_text("OLS lands near demand")
        expect(second.get_by_role("slider", name="Size of supply shocks")).to_have_value("2")
        page.get_by_text("Add income").click()
        expect(first.locator(".headline")).to_contain_text("trace supply")
        limit = stage.ols_limit(stage.Settings("income"))
        expect(first.locator('[data-read="ols-limit"]')).to_have_text(f"{limit:.3f}")
        page.get_by_text("Reveal", exact=True).click()
        expect(page.locator(".stage").nth(2).locator(".sentence")).to_contain_text("Period 2")
        assert page.url == f"{url}/"
