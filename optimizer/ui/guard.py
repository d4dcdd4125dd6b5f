"""Who may talk to the page. Any site that the user visits, and any other user of the machine, can
send requests to 127.0.0.1."""

import secrets

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

_HEADERS = {
    # The report's drawing sets sizes in style attributes. No script runs but the page's own file.
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self' 'unsafe-inline'; img-src data:; "
        "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    ),
    "Referrer-Policy": "no-referrer",
    "X-Content-Type-Options": "nosniff",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cache-Control": "no-store",
}


class Guard:
    """The secret is the first part of every path. A cookie would also go to other local ports."""

    def __init__(self, app: ASGIApp, host: str, secret: str) -> None:
        self._app, self._host, self._secret = app, host, secret.encode()

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_guarded(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in _HEADERS.items():
                    headers.setdefault(name, value)
            await send(message)

        refusal = PlainTextResponse("Open the address that `bufopt ui` printed.", 403)
        await (self._app if self._admits(scope) else refusal)(scope, receive, send_guarded)

    def _admits(self, scope: Scope) -> bool:
        headers = Headers(scope=scope)
        first_part = scope["path"].removeprefix("/").partition("/")[0]
        return (
            secrets.compare_digest(first_part.encode(errors="replace"), self._secret)
            # Another name that resolves to this machine is how a site poses as the page.
            and headers.getlist("host") == [self._host]
            and headers.getlist("origin") in ([], [f"http://{self._host}"])
        )
