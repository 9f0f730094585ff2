"""Who may look at the console, and who may give orders through it."""

import hmac
import ipaddress
import re
import socket
from urllib.parse import urlsplit

from aiohttp import web
from aiohttp.typedefs import Handler, Middleware

from dispatcher.bus.credentials import systemd_credential
from dispatcher.errors import InputError
from dispatcher.settings.service import ConsoleSettings

_TOKEN = re.compile(rb"[!-~]{16,1024}")
_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    ),
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "no-referrer",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-cache",
}


def read_token(settings: ConsoleSettings) -> str | None:
    """The token from the settings' file, or else from systemd's credentials, if there is one."""
    path = settings.token_file or systemd_credential("console-token")
    if path is None:
        return None
    try:
        token = path.read_bytes().removeprefix(b"\xef\xbb\xbf").strip()
    except OSError as error:
        raise InputError(f"cannot read the console's token {path}: {error.strerror}") from None
    if not _TOKEN.fullmatch(token):
        raise InputError(
            f"{path}: a token is 16 or more ASCII characters with no spaces; "
            "`openssl rand -hex 24` makes one"
        )
    return token.decode()


def refusal(status: int, message: str) -> web.Response:
    """In the shape of the dispatcher's own refusals, so that the page shows both alike."""
    return web.json_response({"accepted": False, "message": message}, status=status)


def guard(settings: ConsoleSettings, token: str | None) -> Middleware:
    """Turn away other sites' pages, and anything but a look from those without the token."""
    own_names = {"localhost", settings.host.lower(), socket.gethostname().lower()}

    @web.middleware
    async def check(request: web.Request, handler: Handler) -> web.StreamResponse:
        if not _is_addressed_to(own_names, request):
            return refusal(421, "Use this console's address, or the name set as console.host.")
        if request.path.startswith("/api/") and _is_from_another_site(request):
            return refusal(403, "Requests from other sites' pages are refused.")
        if request.method not in ("GET", "HEAD"):
            if token is None:
                return refusal(403, "This console has no token, and so is view only.")
            given = request.headers.get("Authorization", "").encode(errors="replace")
            if not hmac.compare_digest(given, f"Bearer {token}".encode()):
                return refusal(401, "That is not this console's token.")
        return await handler(request)

    return check


async def add_headers(_: web.Request, response: web.StreamResponse) -> None:
    response.headers.update(_HEADERS)


def _is_addressed_to(own_names: set[str], request: web.Request) -> bool:
    """A page that points its own name at this machine (DNS rebinding) still sends that name."""
    try:
        name = urlsplit(f"//{request.headers.get('Host', '')}").hostname or ""
        return name in own_names or ipaddress.ip_address(name) is not None
    except ValueError:
        return False


def _is_from_another_site(request: web.Request) -> bool:
    """Browsers send the first header on secure connections, and the second with every order."""
    if site := request.headers.get("Sec-Fetch-Site"):
        return site not in ("same-origin", "none")
    origin = request.headers.get("Origin")
    return origin is not None and origin.partition("://")[2] != request.host
