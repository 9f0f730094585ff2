"""The notification socket of a `Type=notify` service, as in sd_notify(3)."""

import os
import socket
from contextlib import suppress

from dispatcher.text.plain import printable

_LONGEST = 500  # characters of up to four bytes; systemd drops a datagram of over 4,096


def notify(**fields: object) -> None:
    """Tell systemd, if it is listening. This never blocks and never fails."""
    address = os.environ.get("NOTIFY_SOCKET")
    if not address:
        return
    if address.startswith("@"):
        address = "\0" + address[1:]
    text = "\n".join(f"{name}={printable(str(value))[:_LONGEST]}" for name, value in fields.items())
    with suppress(OSError), socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as channel:
        channel.sendto(text.encode(), socket.MSG_DONTWAIT, address)
