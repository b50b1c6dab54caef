"""Run the browser's modules under node."""

import json
import shutil
import subprocess

import pytest

from sem_ui.hosting.linking import sources

_CALL = """
import {{ readFileSync }} from "node:fs";
{imports}
const call = {function};
console.log(JSON.stringify(JSON.parse(readFileSync(0, "utf8")).map((given) => call(...given))));
"""


@pytest.fixture(scope="session")
def node(need, tmp_path_factory):
    """`node(function, cases, **modules)` calls a function on each case's arguments, with these modules of the stage."""
    program, folder = need(shutil.which("node"), "node on PATH"), tmp_path_factory.mktemp("modules")
    for name, text in {**sources(), "package.json": '{"type": "module"}'}.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, encoding="utf-8")

    def run(function, cases, **modules):
        imports = "".join(
            f'import * as {name} from "./stage/web/{path}.js";' for name, path in modules.items()
        )
        (folder / "call.js").write_text(_CALL.format(imports=imports, function=function), encoding="utf-8")
        options = {"cwd": folder, "input": json.dumps(cases), "capture_output": True, "encoding": "utf-8"}
        done = subprocess.run([program, "call.js"], check=False, **options)
        assert not done.returncode, done.stderr
        return json.loads(done.stdout)

    return run
