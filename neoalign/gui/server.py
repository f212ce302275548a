"""The routes. They serve the page alone, and are no public interface."""

import contextlib
import json
from collections.abc import AsyncIterator
from pathlib import Path

import uvicorn
from starlette.applications import Starlette
from starlette.exceptions import HTTPException
from starlette.middleware import Middleware
from starlette.requests import ClientDisconnect, Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Route

import neoalign
from neoalign.gui import views
from neoalign.gui.guard import LocalOnly, refusal
from neoalign.gui.jobs import MOST_RUNNING, Job, Jobs

MOST_UPLOAD = 32 << 20
"""The largest request, in bytes. A file takes a third more than its size."""

_HERE = Path(__file__).parent
_MEDIA = {".html": "text/html", ".css": "text/css", ".js": "text/javascript"}
_FILES = {path.name: path for path in (_HERE / "static").iterdir() if path.suffix in _MEDIA}


def _file(request: Request) -> Response:
    path = _FILES.get(request.path_params.get("name", "index.html"))
    if path is None:
        raise HTTPException(404, "There is no such page")
    return Response(path.read_bytes(), media_type=_MEDIA[path.suffix])


def _setup(_: Request) -> Response:
    # A wheel has the examples inside the package, and a checkout beside it.
    folder = next(
        f for f in (_HERE.parent / "examples", _HERE.parents[1] / "examples") if f.is_dir()
    )
    examples = {
        path.stem: path.read_text(encoding="utf-8")
        for path in folder.iterdir()
        if path.suffix in (".fa", ".fq", ".gb")
    }
    return JSONResponse(
        {"matrices": neoalign.matrix_names(), "examples": examples, "limit": MOST_UPLOAD}
    )


async def _start(request: Request) -> Response:
    too_large = HTTPException(
        413, f"The input is over {MOST_UPLOAD >> 20} MB: use the command line"
    )
    if int(request.headers.get("content-length", 0)) > MOST_UPLOAD:
        raise too_large
    if request.headers.get("content-type", "").split(";")[0] != "application/json":
        raise HTTPException(415, "Send the form as JSON")
    body, form = bytearray(), None
    with contextlib.suppress(ValueError, RecursionError, ClientDisconnect):
        async for part in request.stream():
            if len(body) + len(part) > MOST_UPLOAD:
                raise too_large
            body += part
        form = json.loads(body)
    if not isinstance(form, dict):
        raise HTTPException(400, "The form is no JSON object")
    if key := request.app.state.jobs.start(form):
        return JSONResponse({"job": key}, 202)
    raise HTTPException(429, f"{MOST_RUNNING} runs are going on: wait for one, or cancel it")


def _job(request: Request) -> Job:
    job: Job | None = request.app.state.jobs.get(request.path_params["key"])
    if job is None:
        raise HTTPException(404, "This result is no longer kept: align again")
    return job


def _status(request: Request) -> Response:
    job = _job(request)
    job.cancelled |= request.method == "DELETE"
    return Response(json.dumps(job.status), media_type="application/json")


def _outcome(request: Request) -> views.Outcome:
    if (outcome := _job(request).outcome) is None:
        raise HTTPException(409, "This run has no result")
    return outcome


def _download(request: Request) -> Response:
    outcome, format = _outcome(request), request.path_params["format"]
    if format not in outcome.view["formats"]:
        raise HTTPException(404, "This result has no such format")
    ending = (views.FILE_TYPES | views.OTHER_FILE_TYPES).get(format, format)
    attachment = f'attachment; filename="alignment.{ending}"'
    return Response(
        outcome.download(format), 200, {"content-disposition": attachment}, "text/plain"
    )


def _part(request: Request) -> Response:
    parts, number = _outcome(request).parts, request.path_params["number"]
    if number >= len(parts):
        raise HTTPException(404, "This result has no such part")
    return Response(json.dumps(views.path_view(parts[number])), media_type="application/json")


def _block(request: Request) -> Response:
    pair = _outcome(request).pair
    if pair is None or (texts := views.taught_texts(*pair)) is None:
        raise HTTPException(404, f"Blocks are shown for up to {views.TEACHING_LETTERS} letters")
    place = {name: request.path_params[name] for name in ("row", "column")}
    return JSONResponse(
        neoalign.inspect_block(
            texts[0], texts[1], **place, **views.table_options(pair[0])
        )._asdict()
    )


def _refuse(_: Request, error: Exception) -> Response:
    return refusal(getattr(error, "status_code", 400), str(getattr(error, "detail", error)))


@contextlib.asynccontextmanager
async def _lifespan(app: Starlette) -> AsyncIterator[None]:
    app.state.jobs = Jobs()
    with app.state.jobs.serving():
        yield


def new_server() -> uvicorn.Server:
    """A server to `run` on a listening socket."""
    routes = [
        Route("/", _file),
        Route("/static/{name}", _file),
        Route("/api/setup", _setup),
        Route("/api/jobs", _start, methods=["POST"]),
        Route("/api/jobs/{key}", _status, methods=["GET", "DELETE"]),
        Route("/api/jobs/{key}/download/{format}", _download),
        Route("/api/jobs/{key}/part/{number:int}", _part),
        Route("/api/jobs/{key}/block/{row:int}/{column:int}", _block),
    ]
    handlers = {HTTPException: _refuse, neoalign.NeoalignError: _refuse}
    app = Starlette(
        routes=routes,
        middleware=[Middleware(LocalOnly)],
        exception_handlers=handlers,
        lifespan=_lifespan,
    )
    return uvicorn.Server(
        uvicorn.Config(
            app, log_level="error", ws="none", limit_concurrency=64, timeout_graceful_shutdown=1
        )
    )
