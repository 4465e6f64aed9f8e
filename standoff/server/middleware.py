"""Refuses what does not come from our own page, and uploads that are too large."""

import asyncio
import re
from contextlib import suppress

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from standoff.inputs.limits import MIB

UPLOAD_LIMIT = 50 * MIB
TOO_LARGE = (
    f"The upload is larger than {UPLOAD_LIMIT // MIB} MiB."
    " Put such files in the folder that is served."
)

# Any port will do, as a tunnel may forward another one.
_LOOPBACK = re.compile(r"(127\.0\.0\.1|localhost|\[::1\])(:\d+)?", re.IGNORECASE)
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; img-src 'self' data:; base-uri 'none';"
    " form-action 'none'; frame-ancestors 'self'",
    "X-Content-Type-Options": "nosniff",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cache-Control": "no-store",
}


class OwnPageOnly:
    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in _HEADERS.items():
                    headers.setdefault(name, value)
            await send(message)

        refusal = _refusal(Headers(scope=scope), scope["path"])
        if refusal:
            await _discard_body(receive)
            await refusal(scope, receive, with_headers)
        else:
            await self._app(scope, receive, with_headers)


def _refusal(headers: Headers, path: str) -> PlainTextResponse | None:
    host = headers.get("host", "")
    origin = headers.get("origin")
    if not _LOOPBACK.fullmatch(host):
        message = f"The Host {host!r} is refused: this server answers to 127.0.0.1 and localhost."
        return PlainTextResponse(message, 403)
    if origin not in (None, f"http://{host}"):
        message = f"The Origin {origin!r} is refused: only this server's own page may use it."
        return PlainTextResponse(message, 403)
    # An image or a link on another site sends no Origin. It may lead to the page, and no further.
    if headers.get("sec-fetch-site") in ("cross-site", "same-site") and path != "/":
        return PlainTextResponse("A request from another site is refused.", 403)
    if "transfer-encoding" in headers:
        return PlainTextResponse("An upload must state its size, in Content-Length.", 411)
    if int(headers.get("content-length", 0)) > UPLOAD_LIMIT:
        return PlainTextResponse(TOO_LARGE, 413)
    return None


async def _discard_body(receive: Receive) -> None:
    """A client that is still sending would see a broken connection, and not the reason."""
    with suppress(TimeoutError):
        async with asyncio.timeout(2):
            while (await receive()).get("more_body"):
                pass
