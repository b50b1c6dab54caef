"""The address at which others reach the app, with its QR code, for the terminal and for the projector."""

import io
import re
from urllib.parse import urlsplit

import segno
import streamlit as st

from sem_engine import SemError
from sem_engine.formatting import markdown
from sem_ui.hosting import network

_NO_NETWORK = "This computer is on no network. Connect it to the hall's Wi-Fi, or start a hotspot."
_BLACK_ON_WHITE = "\x1b[30;107m{}\x1b[0m"
_HALF_BLOCKS = " ▄▀█"
_URL = re.compile(r"https?://([\w.-]+|\[[0-9a-f:]+\])(:\d{1,5})?(/[\w.~%/-]*)?", re.IGNORECASE)

public_url = ""  # from --public-url, ending in a slash


def checked_public_url(url: str) -> str:
    if len(url) > 200 or not _URL.fullmatch(url):
        raise SemError(
            "--public-url needs the app's whole address, with no query or password: for example, "
            "https://econ.example.edu/sem/."
        )
    return url.rstrip("/") + "/"


def is_shared() -> bool:
    """Whether the server was started for other people."""
    return bool(public_url or st.get_option("server.address") == network.EVERYWHERE)


def base_path() -> str:
    """Such as "/econ", or else empty."""
    return f"/{str(st.get_option('server.baseUrlPath') or '').strip('/')}".rstrip("/")


def on_host(host: str, port: int) -> str:
    return f"http://{host}:{port}" + (f"{base_path()}/" if base_path() else "")


def addresses(port: int) -> dict[str, str]:
    """The app's addresses, the likeliest first, each with the name of its network interface."""
    if public_url:
        return {public_url: "the public address"}
    return {on_host(host, port): name for name, host in network.interfaces()}


def for_others(url: str) -> str:
    """The instructor's browser may be on loopback or inside a proxy. A link made there must work for the class."""
    return next(iter(ways_to(url)), url)


def ways_to(url: str) -> list[str]:
    """Each address at which others may reach this page of the app, the likeliest first. None, if it is private."""
    parts = urlsplit(url)
    if public_url:
        return [public_url + parts.path.removeprefix(_outer_path(parts.path)).lstrip("/")]
    if not network.is_loopback(parts.hostname or ""):
        return [url]
    port = st.get_option("server.port")
    hosts = [host for _, host in network.interfaces()] if is_shared() else []
    return [parts._replace(netloc=f"{host}:{port}").geturl() for host in hosts]


def qr_code(url: str) -> str:
    """An image, as a data URI."""
    return segno.make_qr(url).svg_data_uri(light="white", omitsize=True)


def _outer_path(path: str) -> str:
    """What comes before the page's own name: the public address's path, or the server's."""
    bases = (urlsplit(public_url).path.rstrip("/"), base_path())
    return max((base for base in bases if f"{path}/".startswith(f"{base}/")), key=len, default="")


def invitation(port: int, encoding: str) -> str:
    """What the terminal shows."""
    found = addresses(port)
    if not found:
        return f"{_NO_NETWORK} The app's Join button will then show the address."
    first, *others = found
    lines = [_terminal_code(first, encoding), "", f"Students join at {first}"]
    lines += [f"  or, on {found[other]}, at {other}" for other in others]
    return "\n".join([*lines, "Anyone who can reach this address can use the app. There is no password."])


def join_button() -> None:
    """A button that shows the address and its QR code large. It draws nothing unless others are served."""
    if is_shared() and st.button("Join", icon=":material/qr_code_2:", key="join_room"):
        st.dialog("Join this class", width="medium")(_poster)()


def _poster() -> None:
    found = addresses(st.get_option("server.port"))  # afresh: a laptop changes networks
    if not found:
        st.warning(markdown(_NO_NETWORK))
        return
    with st.container(horizontal_alignment="center", gap="xsmall", key="join_poster"):
        poster = st.empty()
        address = next(iter(found))
        if len(found) > 1:
            names = {url: f"{name}: {url}" for url, name in found.items()}
            address = st.selectbox(
                "Network", names, format_func=names.__getitem__, label_visibility="collapsed", width=380
            )
        poster.html(f'<img src="{qr_code(address)}" alt="A QR code of {address}"><p>{address}</p>')


def _terminal_code(address: str, encoding: str) -> str:
    """Black on white whatever the terminal's own colours, since not every phone reads an inverted code."""
    code = segno.make_qr(address)
    try:
        _HALF_BLOCKS.encode(encoding)
    except UnicodeEncodeError:
        spaces = io.StringIO()
        code.terminal(spaces)
        return spaces.getvalue()
    rows = [list(row) for row in code.matrix_iter()]
    rows.append([0] * len(rows))  # a code has an odd number of rows, and a line of text shows two
    lines = (
        "".join(_HALF_BLOCKS[2 * top + bottom] for top, bottom in zip(upper, lower, strict=True))
        for upper, lower in zip(rows[::2], rows[1::2], strict=True)
    )
    return "\n".join(map(_BLACK_ON_WHITE.format, lines))
