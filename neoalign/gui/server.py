"""The routes. They serve the page alone, and are no public interface."""

import contextlib
import json
from collections.abc import AsyncIterator
from pathlib import Path

import uvicorn
from starlette.applications import Starlette
from starlette.exceptions import HTTPException
from starlette.middleware import Middleware
from starlette.requests import Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Route

import neoalign
from neoalign.gui import views
from neoalign.gui.guard import LocalOnly, refusal
from neoalign.gui.jobs import MOST_RUNNING, Job, Jobs
from neoalign.gui.samples import Samples
from neoalign.gui.uploads import MOST_FILE_BYTES, MOST_UPLOAD, received
from neoalign.writers.drawing.styles import STYLE_SHEET

_MOST_CONNECTIONS = 64
"""Far more than one browser opens."""

_HERE = Path(__file__).parent
_MEDIA = {".html": "text/html", ".css": "text/css", ".js": "text/javascript"}
_FILE_STEMS = {"samples": "samples", "csv": "samples", "consensus": "consensus"}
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
    limits = {"limit": MOST_UPLOAD, "file_limit": MOST_FILE_BYTES}
    return JSONResponse({"matrices": neoalign.matrix_names(), "examples": examples, **limits})


def _drawing_style(_: Request) -> Response:
    return Response(STYLE_SHEET, media_type="text/css")


async def _start(request: Request) -> Response:
    form = await received(request)
    if key := request.app.state.jobs.start(form):
        return JSONResponse({"job": key}, 202)
    form.close()
    raise HTTPException(429, f"{MOST_RUNNING} runs are going on: wait for one, or cancel it")


def _job(request: Request) -> Job:
    job: Job | None = request.app.state.jobs.get(request.path_params["key"])
    if job is None:
        raise HTTPException(404, "This result is no longer kept: align again")
    return job


def _status(request: Request) -> Response:
    job = _job(request)
    if request.method == "DELETE":
        job.cancelled = True
    return Response(json.dumps(job.status), media_type="application/json")


def _outcome(request: Request) -> views.Outcome:
    if (outcome := _job(request).outcome) is None:
        raise HTTPException(409, "This run has no result")
    return outcome


def _download(request: Request) -> Response:
    outcome = _outcome(request)
    format = request.path_params["format"]
    if format not in outcome.view["formats"]:
        raise HTTPException(404, "This result has no such format")
    ending = (views.FILE_TYPES | views.OTHER_FILE_TYPES).get(format, format)
    stem = _FILE_STEMS.get(format, "alignment")
    attachment = f'attachment; filename="{stem}.{ending}"'
    return Response(
        outcome.download(format), 200, {"content-disposition": attachment}, "text/plain"
    )


def _part(request: Request) -> Response:
    parts = _outcome(request).parts
    number = request.path_params["number"]
    if number >= len(parts):
        raise HTTPException(404, "This result has no such part")
    return Response(json.dumps(views.path_view(parts[number])), media_type="application/json")


def _samples(request: Request) -> Samples:
    samples = _outcome(request).samples
    if samples is None or request.path_params["number"] >= len(samples):
        raise HTTPException(404, "This result has no such sample")
    return samples


def _sample(request: Request) -> Response:
    view = _samples(request).sample(request.path_params["number"])
    return Response(json.dumps(view), media_type="application/json")


def _site(request: Request) -> Response:
    view = _samples(request).site(request.path_params["number"], request.path_params["site"])
    if view is None:
        raise HTTPException(404, "This sample has no such difference")
    return Response(json.dumps(view), media_type="application/json")


def _block(request: Request) -> Response:
    pair = _outcome(request).pair
    if pair is None or (texts := views.taught_texts(*pair)) is None:
        raise HTTPException(404, f"Blocks are shown for up to {views.TEACHING_LETTERS} letters")
    place = {name: request.path_params[name] for name in ("row", "column")}
    order, _ = pair
    text1, text2 = texts
    block = neoalign.inspect_block(text1, text2, **place, **views.table_options(order))
    return JSONResponse(block._asdict())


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
        Route("/static/drawings.css", _drawing_style),
        Route("/static/{name}", _file),
        Route("/api/setup", _setup),
        Route("/api/jobs", _start, methods=["POST"]),
        Route("/api/jobs/{key}", _status, methods=["GET", "DELETE"]),
        Route("/api/jobs/{key}/download/{format}", _download),
        Route("/api/jobs/{key}/part/{number:int}", _part),
        Route("/api/jobs/{key}/sample/{number:int}", _sample),
        Route("/api/jobs/{key}/sample/{number:int}/{site:int}", _site),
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
            app,
            log_level="error",
            ws="none",
            limit_concurrency=_MOST_CONNECTIONS,
            timeout_graceful_shutdown=1,
        )
    )
