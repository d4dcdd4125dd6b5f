"""The page's addresses, served to this machine alone."""

import json
import os
import secrets
import socket
import threading
from collections.abc import Callable
from mimetypes import guess_type
from pathlib import Path

import uvicorn
from pydantic import ValidationError
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import (
    HTMLResponse,
    JSONResponse,
    PlainTextResponse,
    Response,
)
from starlette.routing import Mount, Route
from starlette.staticfiles import StaticFiles

from evaluators.errors import BufoptError
from optimizer.model import dump_model, limits
from optimizer.report.pictures import styles
from optimizer.runs.files import explained, partial_beside
from optimizer.runs.storage import slug
from optimizer.ui.guard import Guard
from optimizer.ui.sources import largest_upload, upload_name
from optimizer.ui.views import Views
from optimizer.ui.workspace import ACTIONS, Workspace

_HOST = "127.0.0.1"
# No action carries more than one text of a model, whose characters JSON may spell in twelve.
_ACTION_BYTES = 20 * limits.TEXT_LENGTH
# The report's own script may run, but as a stranger to the page.
_REPORT_HEADERS = {"Content-Security-Policy": "sandbox allow-scripts allow-modals"}


class Server:
    """Listens from the moment it is made, so its address works before `run` has begun."""

    def __init__(self, workspace: Workspace, port: int) -> None:
        try:
            self._socket = socket.create_server((_HOST, port))
        except (OSError, OverflowError) as error:
            cause = (
                os.strerror(error.errno) if isinstance(error, OSError) and error.errno else error
            )
            raise BufoptError(f"--port {port}: {cause}. Name another, or leave it out.") from None
        # Or each reply waits 40 ms for the browser to acknowledge its headers.
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        host, secret = f"{_HOST}:{self._socket.getsockname()[1]}", secrets.token_urlsafe(24)
        self.address = f"http://{host}/{secret}/"
        routes = [Mount(f"/{secret}", routes=_Pages(workspace).routes())]
        refusals = dict.fromkeys((BufoptError, OSError, ClientDisconnect), _refusal)
        app = Guard(Starlette(routes=routes, exception_handlers=refusals), host, secret)
        self._server = uvicorn.Server(
            uvicorn.Config(
                app,
                log_config=None,
                access_log=False,  # It would print the secret.
                lifespan="off",
                ws="none",
                proxy_headers=False,
                server_header=False,
            )
        )

    def run(self) -> None:
        self._server.run([self._socket])

    def stop(self) -> None:
        self._server.should_exit = True


class _Pages:
    def __init__(self, workspace: Workspace) -> None:
        self._workspace, self._views = workspace, Views(workspace)
        self._turn = threading.Lock()

    def routes(self) -> list[Route | Mount]:
        return [
            Route("/", self._page),
            Route("/report.css", lambda request: Response(styles(), media_type="text/css")),
            Mount("/static", StaticFiles(directory=Path(__file__).parent / "static")),
            Route("/upload", self._upload, methods=["POST"]),
            Route("/do/{action}", self._act, methods=["POST"]),
            Route("/model.yaml", self._model),
            Route("/fit.html", self._fit),
            Route("/answers/{answer:int}/designs/{design:int}/model.yaml", self._model),
            Route("/answers/{answer:int}/{file}", self._file),
        ]

    def _page(self, request: Request) -> Response:
        with self._turn:
            return HTMLResponse(self._views.page())

    async def _upload(self, request: Request) -> Response:
        path = self._workspace.uploads / upload_name(request.query_params.get("name", ""))
        partial, most = partial_beside(path), largest_upload(path)
        try:
            with partial.open("wb") as file:
                await _receive(request, file.write, most, path.name)
            partial.replace(path)
        finally:
            partial.unlink(missing_ok=True)
        return await run_in_threadpool(self._news, request, lambda: None)

    async def _act(self, request: Request) -> Response:
        action, body = ACTIONS.get(request.path_params["action"]), bytearray()
        if action is None:
            raise HTTPException(404)
        await _receive(request, body.extend, _ACTION_BYTES, "this text")
        try:
            arguments = dict(json.loads(body))
        except (ValueError, TypeError, RecursionError):
            raise HTTPException(400, "Send a JSON object.") from None
        return await run_in_threadpool(
            self._news, request, lambda: action(self._workspace, **arguments)
        )

    def _news(self, request: Request, act: Callable[[], None]) -> Response:
        known = request.headers.get("Page-Version", "")
        with self._turn:
            try:
                act()
            except ValidationError:
                raise HTTPException(400, "The page sent something that it should not.") from None
            # Asked first, or work that ends while the regions are drawn would never be shown.
            busy = self._workspace.busy
            regions = self._views.since(int(known) if known.isdecimal() else 0)
            return JSONResponse({"version": self._views.version, "regions": regions, "busy": busy})

    def _model(self, request: Request) -> Response:
        draft, asked = self._workspace.draft, request.path_params
        model = draft.model if draft else None
        if asked:
            try:
                model = self._workspace.answers[asked["answer"]].model_with(asked["design"])
            except IndexError:
                model = None
        if model is None:
            raise HTTPException(404)
        attachment = f'attachment; filename="{slug(model.name)}-changed.yaml"'
        return Response(dump_model(model), 200, {"Content-Disposition": attachment}, "text/yaml")

    def _fit(self, request: Request) -> Response:
        draft = self._workspace.draft
        if not (draft and draft.reading.fit):
            raise HTTPException(404)
        return HTMLResponse(draft.reading.fit.to_html(), 200, _REPORT_HEADERS)

    def _file(self, request: Request) -> Response:
        number, name = request.path_params["answer"], request.path_params["file"]
        for answer in self._workspace.answers[number : number + 1]:
            if name in ("report.html", "results.xlsx"):
                kind = "inline" if "inline" in request.query_params else "attachment"
                disposition = f'{kind}; filename="{slug(answer.run.name)}-{name}"'
                headers = {**_REPORT_HEADERS, "Content-Disposition": disposition}
                return Response(answer.file(name), 200, headers, guess_type(name)[0])
        raise HTTPException(404)


async def _receive(request: Request, take: Callable[[bytes], object], most: int, what: str) -> None:
    """What is too large is still read to its end, or the browser would not see the refusal."""
    size = 0
    async for chunk in request.stream():
        size += len(chunk)
        if size <= most:
            take(chunk)
    if size > most:
        limit = f"{most // limits.MEGABYTE:,} MB" if most > limits.MEGABYTE else f"{most:,} bytes"
        raise HTTPException(413, f"{what} is too large. The limit is {limit}.")


def _refusal(request: Request, error: Exception) -> Response:
    return PlainTextResponse(explained(error) if isinstance(error, OSError) else str(error), 400)
