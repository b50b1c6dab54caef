"""The stage as one HTML file, which needs no server and no network."""

import base64
from functools import cache
from typing import Any

from sem_ui.hosting.front_end import plotly_library, typeface
from sem_ui.hosting.linking import import_map, script_json
from sem_ui.stage.look import ENTRY, theme

# The data take the place of the last `null`, here or in the download button's script.
_PAGE = """<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>Market · SEM Lab</title>
<style>
html {{ {theme} background: var(--st-background-color); }}
body {{ margin: 0.75rem 1rem; }}
/* Source Sans is Adobe's, under the SIL Open Font License 1.1. */
@font-face {{ font-family: "Source Sans"; font-weight: 100 900; src: url(data:font/woff2;base64,{font}); }}
</style>
</head>
<body>
<noscript>This market needs JavaScript.</noscript>
<script>{plotly}</script>
{modules}
<script type="module">import {{ standAlone }} from "entry"; standAlone(null);</script>
</body>
</html>
"""


def page_of(data: dict[str, Any]) -> str:
    before, _, after = empty_page().rpartition("null")
    return before + script_json(data | {"alone": True}) + after


@cache
def empty_page() -> str:
    font = base64.b64encode(typeface()).decode()
    return _PAGE.format(theme=theme(), font=font, plotly=plotly_library(), modules=import_map(ENTRY))
