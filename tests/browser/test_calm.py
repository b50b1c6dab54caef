"""A newcomer's first view of a page can be taken in at a glance."""

import pytest

from tests.browser.harness import settle

MOST_WORDS = 120
# A word is whatever stands between spaces and has a Latin letter in it. Tables, charts and boxes count.
WORDS_IN_VIEW = """() => {
  const top = document.querySelector("header").getBoundingClientRect().bottom;
  const inView = (box) => box.width > 1 && box.bottom > top && box.top < innerHeight;
  const shows = (element) => element.checkVisibility({ opacityProperty: true, visibilityProperty: true });
  const words = [];
  const read = (node) => {
    if (node instanceof Text && node.parentElement && shows(node.parentElement)) {
      for (const word of node.data.matchAll(/\\S+/g)) {
        const range = new Range();
        range.setStart(node, word.index);
        range.setEnd(node, word.index + word[0].length);
        if (inView(range.getBoundingClientRect())) words.push(word[0]);
      }
    } else if (node instanceof Element) {
      if (node.matches('[data-testid="stIconMaterial"], [translate="no"], .katex-mathml')) return;
      if (node.matches("textarea, input:not([type=checkbox], [type=radio], [type=range])")) {
        const typed = (node.value || node.placeholder).split(/\\s+/);
        if (shows(node) && inView(node.getBoundingClientRect())) words.push(...typed);
        return;
      }
      node.shadowRoot?.childNodes.forEach(read);
      node.childNodes.forEach(read);
    }
  };
  read(document.querySelector('[data-testid="stMain"]'));
  return words.filter((word) => /\\p{Script=Latin}/u.test(word));
}"""


@pytest.mark.parametrize(
    ("path", "drawn"),
    [("", ".point"), ("build", ".katex"), ("identify", "table"), ("estimate", ".point")],
)
def test_a_first_view_has_few_words(page, url, path, drawn):
    page.goto(f"{url}/{path}")
    page.locator(drawn).first.wait_for(state="attached")
    settle(page)
    words = page.evaluate(WORDS_IN_VIEW)
    assert MOST_WORDS / 3 < len(words) <= MOST_WORDS, " ".join(words)
