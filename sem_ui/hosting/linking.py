"""The scripts in every web/ folder, which browsers load as they are: as ES modules.

Not every browser can import other kinds of file, so `x.css` and `x.html` are offered as the modules `x.css.js` and
`x.html.js`, which export their text. Nothing here parses JavaScript: any relative path to a `.js` file in double
quotes counts as an import.
"""

import json
import posixpath
import re
import zlib
from base64 import b64encode
from functools import cache
from pathlib import Path

from sem_ui.paths import PACKAGE

_IMPORTED = re.compile(r'"(\.\.?/[^"\s]+\.js)"')
# Streamlit may call again while the module is on its way, and then only its last call counts.
_LOADER = """export default async function (component) {
  const { parentElement } = component;
  parentElement.latestCall = component;
  const module = await import(new URL("%s", document.baseURI).href).catch(() => null);
  if (module) return module.mount(parentElement.latestCall);
  parentElement.textContent = "This could not be loaded. Check that SEM Lab is still running, then reload the page.";
}"""


@cache
def sources() -> dict[str, str]:
    """Every module's text, by its path in the package."""
    found = {}
    for path in sorted(PACKAGE.glob("**/web/**/*.*")):
        if path.suffix == ".js":
            found[_name(path)] = path.read_text(encoding="utf-8")
        elif path.suffix in (".css", ".html"):
            found[f"{_name(path)}.js"] = f"export default {script_json(path.read_text(encoding='utf-8'))};"
    return found


@cache
def version() -> str:
    """It is in each address, so that browsers keep the modules and yet no old one meets new data."""
    return f"{zlib.crc32(json.dumps(sources()).encode()):08x}"


def address(module: Path) -> str:
    """Relative to the app."""
    return f"sem-lab/web/{version()}/{_name(module)}"


def addresses(entry: Path) -> list[str]:
    """Of a module and all that it imports, for a page that asks for them at once."""
    return [address(PACKAGE / name) for name in _reached(entry)]


def component_script(entry: Path) -> str:
    """The `js` of a Streamlit component, for a module that exports `mount`."""
    return _LOADER % address(entry)


def import_map(entry: Path) -> str:
    """For a page without a server. It holds `entry`, under that name, and all that it imports."""
    imports = {name: _data_url(name) for name in _reached(entry)}
    imports["entry"] = imports.pop(_name(entry))
    return f'<script type="importmap">{script_json({"imports": imports})}</script>'


def script_json(value: object) -> str:
    """JSON that cannot end the script element that holds it."""
    return json.dumps(value, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")


def _name(path: Path) -> str:
    return path.resolve().relative_to(PACKAGE).as_posix()


def _resolved(relative: str, importer: str) -> str:
    return posixpath.normpath(posixpath.join(posixpath.dirname(importer), relative))


def _reached(entry: Path) -> list[str]:
    names = [_name(entry)]
    for name in names:
        imported = (_resolved(relative, name) for relative in _IMPORTED.findall(sources()[name]))
        names += [each for each in dict.fromkeys(imported) if each not in names]
    return names


def _data_url(name: str) -> str:
    """Nothing can be relative to such an address, so its imports go by their names in the map."""
    text = _IMPORTED.sub(lambda found: f'"{_resolved(found[1], name)}"', sources()[name])
    return f"data:text/javascript;base64,{b64encode(text.encode()).decode()}"
