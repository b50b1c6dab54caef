"""Run the documented nginx configuration unprivileged, from a folder, on loopback."""

import re
import shutil
import socket
import subprocess
import time
from contextlib import contextmanager

from tests.browser import harness

NGINX = shutil.which("nginx") or shutil.which("nginx", path="/usr/sbin")
SPOOLS = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")


@contextmanager
def nginx(folder, ports):
    """Only the ports differ from docs/nginx.conf. Yields the one that nginx listens on."""
    port = harness.free_port()
    site = (harness.ROOT / "docs" / "nginx.conf").read_text()
    servers = "".join(f"server 127.0.0.1:{each};\n" for each in ports)
    site, upstreams = re.subn(r"(\s*server 127\.0\.0\.1:\d+;)+", servers, site)
    site, listeners = re.subn(r"listen \d+;", f"listen 127.0.0.1:{port};", site)
    assert (upstreams, listeners) == (1, 1)
    spools = "".join(f"{name}_temp_path {name};" for name in SPOOLS)
    main = "daemon off; master_process off; pid nginx.pid; error_log stderr; events {}"
    (folder / "nginx.conf").write_text(f"{main} http {{ access_log off; {spools}\n{site} }}")
    with subprocess.Popen([NGINX, "-p", str(folder), "-c", "nginx.conf"]) as process:
        try:
            _wait_until_listening(port, process)
            yield port
        finally:
            process.kill()


def _wait_until_listening(port, process):
    deadline = time.monotonic() + 20
    while process.poll() is None and time.monotonic() < deadline:
        with socket.socket() as probe:
            if probe.connect_ex(("127.0.0.1", port)) == 0:
                return
        time.sleep(0.05)
    raise RuntimeError("nginx did not start.")
