"""Nothing that a question depends on is cut off on a phone, and axe-core finds no serious fault on any page."""

import json
from importlib.resources import files

from playwright.sync_api import expect

from sem_ui.screens.lessons.reader import lessons
from tests.browser import harness

# Visible text that reaches past the screen, or past a box that hides or scrolls what overflows it.
CLIPPED = """root => {
  const lost = [];
  const visit = node => {
    if (node.nodeType === Node.TEXT_NODE && node.data.trim()) {
      const range = document.createRange();
      range.selectNodeContents(node);
      const text = range.getBoundingClientRect();
      let [left, right] = [0, innerWidth];
      for (let box = node.parentElement; box; box = box.parentElement ?? box.getRootNode().host) {
        if (getComputedStyle(box).overflowX === "visible" || !box.clientWidth) continue;
        const edges = box.getBoundingClientRect();
        [left, right] = [Math.max(left, edges.left), Math.min(right, edges.right)];
      }
      if (text.width && (text.left < left - 2 || text.right > right + 2)) lost.push(node.data);
    } else if (node instanceof Element) {
      const forReaders = node.matches(".katex-mathml, style, script") || node.offsetWidth === 1;
      if (forReaders || getComputedStyle(node).display === "none") return;
      for (const child of [...node.childNodes, ...(node.shadowRoot?.childNodes ?? [])]) visit(child);
    }
  };
  visit(root);
  return lost;
}"""
AXE = "axe.run({resultTypes: ['violations']}).then(found => [found.passes.length, found.violations])"
# Monte Carlo is last, since it goes on computing ahead.
PAGES = ["Market", "Build", "Identify", "Estimate", "Multipliers", "Lessons", "Monte Carlo"]


def clipped(page):
    return page.locator(".st-key-lesson_step").evaluate(CLIPPED)


def arrived(page, heading):
    expect(page.locator(".st-key-lesson_words h2")).to_have_text(heading)
    page.wait_for_selector('[data-testid="stApp"][data-test-script-state="notRunning"]')
    page.wait_for_selector('[data-testid="stSkeleton"], [data-stale="true"]', state="detached")


def with_answers(page, url, answers):
    kept = json.dumps({"format": 1, "answers": answers, "last": []})
    page.add_init_script(f"localStorage.setItem('sem-lab:lessons', {json.dumps(kept)})")
    page.context.add_cookies([{"name": "sem_lab_kept", "value": "1", "url": url}])
    page.set_viewport_size(harness.PHONE)


def test_no_lesson_step_is_cut_off_on_a_phone(page, url):
    places = [(key, number + 1) for key, lesson in lessons().items() for number in range(len(lesson.steps))]
    with_answers(page, url, [[*place, 0, True, False] for place in places])
    page.goto(f"{url}/lessons")
    lost = {}
    for key, number in places:
        arrived(page, lessons()[key].steps[number - 1].title)
        expect(page.locator(".st-key-lesson_exhibit :is(svg text, table):visible").first).to_be_visible()
        lost[key, number] = clipped(page)
        page.locator(".st-key-lesson_forward button").click()
        if number == len(lessons()[key].steps):
            arrived(page, "Recap")
            lost[key, "recap"] = clipped(page)
            page.locator(".st-key-lesson_forward button").click()
    assert not {place: texts for place, texts in lost.items() if texts}


def test_no_practice_question_is_cut_off_on_a_phone(page, url):
    with_answers(page, url, [["practice-identify", seed, 0, False, False] for seed in range(2, 21, 2)])
    page.goto(f"{url}/lessons?lesson=practice-identify&seed=1")
    harness.settle(page)
    lost = {}
    for seed in range(1, 21):
        page.get_by_role("spinbutton", name="Seed").fill(str(seed))
        page.keyboard.press("Enter")
        expect(page.locator(".st-key-lesson_choices:has(button:enabled)")).to_have_count(seed % 2)
        harness.settle(page)
        lost[seed] = clipped(page)
    page.goto(f"{url}/lessons?lesson=practice-estimate&seed=3")
    page.get_by_text("Reduced forms, to solve by hand").click()
    expect(page.get_by_role("columnheader", name="on price")).to_be_visible()
    lost["reduced forms"] = clipped(page)
    assert not {seed: texts for seed, texts in lost.items() if texts}

    page.locator(".st-key-lesson_words h2").evaluate(
        "heading => (heading.style.cssText = 'margin-left: 380px')"
    )
    assert clipped(page)  # the check can fail


def test_axe_finds_no_serious_fault_on_any_page(page, url):
    page.goto(url)
    harness.settle(page)
    page.evaluate((files("axe_playwright_python") / "axe.min.js").read_text(encoding="utf-8"))
    # What is greyed only while the server works is not the page's own contrast.
    page.add_style_tag(content="[data-stale] { opacity: 1 !important; transition: none !important }")
    serious = []
    for number, title in enumerate(PAGES):
        page.emulate_media(color_scheme="dark" if number % 2 else "light", reduced_motion="reduce")
        page.get_by_role("link", name=title, exact=True).click()
        expect(page).to_have_title(f"{title} · SEM Lab")
        harness.settle(page)
        expect(page.locator(".waiting")).to_have_count(0)
        passed, faults = page.evaluate(AXE)
        assert passed
        serious += [
            (title, fault["id"], node["html"][:200], node["failureSummary"][-160:])
            for fault in faults
            if fault["impact"] in ("serious", "critical")
            for node in fault["nodes"]
        ]
    assert not serious
