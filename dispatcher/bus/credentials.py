"""What a client needs to trust the broker, and to be trusted by it."""

import os
import ssl
from pathlib import Path

from dispatcher.errors import InputError
from dispatcher.settings.service import BusSettings


def password(bus: BusSettings) -> str | None:
    """From `bus.password_file`, or else from the credential that systemd has passed in."""
    path = bus.password_file or systemd_credential("mqtt-password")
    if bus.password_file and bus.username is None:
        raise InputError("bus.password_file is set, so bus.username must be too")
    if path is None or bus.username is None:
        return None
    try:
        return path.read_text(encoding="utf-8-sig").rstrip("\r\n")
    except OSError as error:
        problem = f"cannot read the broker's password from {path}: {error.strerror}"
        raise InputError(problem) from None
    except UnicodeDecodeError:
        raise InputError(f"the broker's password in {path} is not UTF-8 text") from None


def tls_context(bus: BusSettings) -> ssl.SSLContext | None:
    """It always verifies the broker's certificate and name; no setting turns that off."""
    if not bus.tls:
        if bus.ca_file or bus.cert_file or bus.key_file:
            raise InputError("the settings name a certificate for the bus, but bus.tls is not true")
        return None
    if bus.key_file and not bus.cert_file:
        raise InputError("bus.key_file is set, so bus.cert_file must be too")
    try:
        context = ssl.create_default_context(cafile=bus.ca_file)
    except OSError as error:
        raise InputError(f"cannot use bus.ca_file, {bus.ca_file}: {error.strerror}") from None
    if bus.cert_file:
        try:
            # An empty passphrase fails at once, where none would prompt on the terminal.
            context.load_cert_chain(bus.cert_file, bus.key_file, password="")
        except OSError as error:
            problem = f"cannot use bus.cert_file, {bus.cert_file}, or its key: {error.strerror}"
            raise InputError(problem) from None
    return context


def systemd_credential(name: str) -> Path | None:
    """The file that holds a secret, if systemd has passed one in under that name."""
    directory = os.environ.get("CREDENTIALS_DIRECTORY")
    path = Path(directory, name) if directory else None
    return path if path and path.exists() else None
