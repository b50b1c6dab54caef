"""This machine's addresses and ports, found without sending anything."""

import os
import re
import socket
from ipaddress import IPv4Address
from typing import NamedTuple

import psutil

from sem_engine.errors import SemError

LOOPBACK = "127.0.0.1"
EVERYWHERE = "0.0.0.0"
_PORTS = range(8501, 8601)
# Containers, virtual machines and tunnels, as Linux, macOS and Windows name them.
_VIRTUAL = re.compile(
    r"^(docker|br-|veth|virbr|lx[cd]|cni|podman|vmnet|vbox|u?tun|tap|wg|zt|ppp|ipsec|bridge|awdl|llw)"
    r"|vmware|virtualbox|hyper-v|vpn|tailscale|zerotier|wireguard|bluetooth",
    re.IGNORECASE,
)


class Interface(NamedTuple):
    name: str
    address: str


def interfaces() -> list[Interface]:
    """The IPv4 addresses at which others may reach this machine, the likeliest for a classroom first."""
    down = {name for name, status in psutil.net_if_stats().items() if not status.isup}
    found = [
        Interface(name, entry.address)
        for name, entries in psutil.net_if_addrs().items()
        for entry in entries
        if name not in down and entry.family == socket.AF_INET
    ]
    usable = [item for item in found if not item.address.startswith(("127.", "0."))]
    return sorted(usable, key=_unlikeliness)


def is_loopback(host: str) -> bool:
    return host in ("localhost", "::1") or bool(re.fullmatch(r"127(\.\d+){3}", host))


def choose_port(wanted: int | None, host: str) -> int:
    if wanted is not None and not 0 < wanted < 65536:
        raise SemError(f"{wanted} is not a port. Choose one from 1024 to 65535.")
    for port in _PORTS if wanted is None else [wanted]:
        # macOS and Windows let one program take a port everywhere while another has it on loopback.
        if all(_can_bind(address, port) for address in {host, LOOPBACK}):
            return port
    if wanted is None:
        raise SemError(f"No port from {_PORTS[0]} to {_PORTS[-1]} is free. Choose another with --port.")
    raise SemError(f"Port {wanted} is in use or reserved. Choose another, or leave out --port.")


def _unlikeliness(interface: Interface) -> tuple[bool, bool]:
    return IPv4Address(interface.address).is_link_local, bool(_VIRTUAL.search(interface.name))


def _can_bind(address: str, port: int) -> bool:
    with socket.socket() as probe:
        if os.name != "nt":  # as the server does, so that a port just given up counts as free
            probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        try:
            probe.bind((address, port))
        except OSError:
            return False
    return True
