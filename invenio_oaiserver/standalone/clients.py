"""Who sent a request, when a proxy on this machine may have passed it on."""

import re
from ipaddress import IPv6Address, IPv6Network, ip_address

LOOPBACK = ("127.0.0.1", "::1")

_WITH_PORT = re.compile(r"\[(.+)\](?::\d+)?|([\d.]+):\d+")


def client_address(peer: str, forwarded_for: str) -> str:
    """The address that a local proxy has added to ``X-Forwarded-For``, else the peer's.

    That is the header's last entry. The client may have written any before it.
    """
    if peer not in LOOPBACK or not forwarded_for:
        return peer
    last = forwarded_for.rpartition(",")[2].strip()
    if match := _WITH_PORT.fullmatch(last):
        last = match[1] or match[2]
    try:
        address = ip_address(last.partition("%")[0])  # a zone may be any text
    except ValueError:
        return peer
    return str(getattr(address, "ipv4_mapped", None) or address)


def counted_as(address: str) -> str:
    """What a limit counts by. With IPv6, one client has a whole /64 to choose from."""
    try:
        return str(IPv6Network((int(IPv6Address(address)), 64), strict=False))
    except ValueError:
        return address
