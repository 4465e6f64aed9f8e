"""The routes. A fault is answered in plain text, in words that the page shows as they are."""

import json
import shutil
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeAlias

from more_itertools import consume
from starlette.applications import Starlette
from starlette.background import BackgroundTask
from starlette.concurrency import run_in_threadpool
from starlette.datastructures import ImmutableMultiDict, UploadFile
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import (
    FileResponse,
    HTMLResponse,
    Response,
    StreamingResponse,
)
from starlette.routing import Mount, Route
from starlette.staticfiles import StaticFiles
from starlette.types import ASGIApp

from standoff.api import render
from standoff.engine import MODES
from standoff.formats.registry import writable
from standoff.handlers.registry import HANDLERS
from standoff.pipeline.write import WriteOptions
from standoff.problems import (
    Digest,
    StandoffError,
    UsageError,
    as_our_error,
    blaming,
    reporting,
    silence,
)
from standoff.server.comparison import compare
from standoff.server.documents import Pick, Shelf
from standoff.server.middleware import TOO_LARGE, UPLOAD_LIMIT, OwnPageOnly
from standoff.server.results import Run, described, preview

Query: TypeAlias = ImmutableMultiDict[str, Any]

_STATIC = Path(__file__).with_name("static")
_KEPT = 20  # uploads and exports; the oldest make room
_MOST_PREVIEWS = 5
_MOST_PROBLEMS = 200


def application(folder: Path, scratch: Path) -> ASGIApp:
    site = _Site(folder, scratch)
    routes = [
        Route("/", lambda _: FileResponse(_STATIC / "index.html")),
        Mount("/static", StaticFiles(directory=_STATIC)),
        Route("/documents", site.answering(site.documents)),
        Route("/layers", site.answering(site.layers)),
        Route("/view", site.answering(site.view)),
        Route("/result", site.answering(site.result)),
        Route("/download", site.answering(site.download)),
        Route("/agreement", site.answering(site.agreement)),
        Route("/uploads", site.upload, methods=["POST"]),
        Route("/exports", site.export, methods=["POST"]),
        Route("/exports/{key}", site.exported),
    ]
    return OwnPageOnly(Starlette(routes=routes))


class _Site:
    def __init__(self, folder: Path, scratch: Path) -> None:
        self._folder = Shelf(folder)
        self._scratch = scratch
        self._uploads: dict[str, Shelf] = {}
        self._exports: dict[str, Path] = {}

    def answering(
        self, answer: Callable[[Shelf, Query], Response]
    ) -> Callable[[Request], Response]:
        def endpoint(request: Request) -> Response:
            shelf = self._shelf(request.query_params)
            with _explaining(shelf):
                return answer(shelf, request.query_params)

        return endpoint

    def documents(self, shelf: Shelf, _: Query) -> Response:
        with reporting(digest := Digest()):
            names = shelf.names()
        return _json(
            folder=str(shelf.root),
            documents=names,
            problems=described(shelf, digest.take()),
            overlaps=MODES,
            inline=HANDLERS.names(),
            stand_off=[name for name in writable() if name not in HANDLERS],
            upload={"limit": UPLOAD_LIMIT, "too_large": TOO_LARGE},
        )

    def layers(self, shelf: Shelf, query: Query) -> Response:
        return _json(**_pick(shelf, query).contents())

    def view(self, shelf: Shelf, query: Query) -> Response:
        pick = _pick(shelf, query)
        with blaming(pick.path):
            html = render(pick.document(), "html", overlap=query.get("overlap"))
        # The view has a strict policy of its own. This one keeps it apart from the server.
        policy = "sandbox allow-scripts; frame-ancestors 'self'"
        return HTMLResponse(html, headers={"Content-Security-Policy": policy})

    def result(self, shelf: Shelf, query: Query) -> Response:
        with self._finished_run(shelf, query) as run:
            files = run.files()
            previews = [preview(file) for file in files[:_MOST_PREVIEWS]]
            summary = _summary(run)
        shutil.rmtree(run.scratch)
        return _json(**summary, previews=previews)

    def download(self, shelf: Shelf, query: Query) -> Response:
        with self._finished_run(shelf, query) as run:
            if not (files := run.files()):
                errors = (each for each in run.problems if isinstance(each, StandoffError))
                raise next(errors, StandoffError("holds no document", run.paths[0]))
            file = files[0] if len(files) == 1 else run.zipped()
        return _attachment(file, BackgroundTask(shutil.rmtree, run.scratch))

    def agreement(self, shelf: Shelf, query: Query) -> Response:
        options = _pick(shelf, query).options
        paths = [shelf.path(name) for name in query.getlist("document")]
        return _json(**compare(shelf, paths, options))

    async def upload(self, request: Request) -> Response:
        async with request.form() as form:
            files = [file for file in form.getlist("files") if isinstance(file, UploadFile)]
            return await run_in_threadpool(self._store, files)

    async def export(self, request: Request) -> Response:
        """The form names documents, or none for all. The answer is a line of JSON for each step."""
        form = await request.form(max_files=0, max_fields=1_000_000)
        shelf = self._shelf(form)
        run = await run_in_threadpool(self._export_run, shelf, form)
        lines = (f"{json.dumps(step)}\n" for step in self._exporting(run))
        return StreamingResponse(lines, media_type="application/jsonl")

    def exported(self, request: Request) -> Response:
        path = self._exports.get(request.path_params["key"])
        if path is None or not path.is_file():
            raise HTTPException(404, "This export is no longer kept; make it again.")
        return _attachment(path)

    def _shelf(self, query: Query) -> Shelf:
        if "upload" not in query:
            return self._folder
        if query["upload"] not in self._uploads:
            raise HTTPException(404, "These files are no longer kept; drop them in again.")
        return self._uploads[query["upload"]]

    def _new_folder(self) -> Path:
        return Path(tempfile.mkdtemp(dir=self._scratch))

    @contextmanager
    def _finished_run(self, shelf: Shelf, query: Query) -> Iterator[Run]:
        """Its folder is the caller's to remove, unless something fails."""
        pick = _pick(shelf, query)
        run = Run(shelf, [pick.path], pick.options, _writing(query), self._new_folder())
        try:
            consume(run.steps())
            yield run
        except BaseException:
            shutil.rmtree(run.scratch)
            raise

    def _store(self, files: list[UploadFile]) -> Response:
        names = [(file.filename or "").replace("\\", "/").rpartition("/")[2] for file in files]
        if not names or len(set(names)) < len(names) or any("\0" in name for name in names):
            raise HTTPException(400, "Drop one or more files, each with a name of its own.")
        shelf = Shelf(self._new_folder(), is_upload=True)
        self._uploads[shelf.root.name] = shelf
        while len(self._uploads) > _KEPT:
            shutil.rmtree(self._uploads.pop(next(iter(self._uploads))).root)
        with _explaining(shelf), reporting(digest := Digest()):
            for name, file in zip(names, files, strict=True):
                with blaming(name), (shelf.root / name).open("xb") as copy:
                    shutil.copyfileobj(file.file, copy)
            if not (documents := shelf.names()):
                raise StandoffError("None of these files is in a format that we know.")
        problems = described(shelf, digest.take())
        return _json(upload=shelf.root.name, documents=documents, problems=problems)

    def _export_run(self, shelf: Shelf, form: Query) -> Run:
        paths = [shelf.path(name) for name in form.getlist("document")] or [str(shelf.root)]
        with _explaining(shelf):
            read = Pick(shelf, paths[0], layers=_layers(form)).options
        return Run(shelf, paths, read, _writing(form), self._new_folder())

    def _exporting(self, run: Run) -> Iterator[dict[str, Any]]:
        key = run.scratch.name
        self._exports[key] = run.scratch / "unfinished"
        while len(self._exports) > _KEPT:
            shutil.rmtree(self._exports.pop(next(iter(self._exports))).parent, ignore_errors=True)
        try:
            for done, total in run.steps():
                yield {"done": done, "total": total}
            self._exports[key] = run.zipped()
            yield {**_summary(run), "url": f"/exports/{key}"}
        except Exception as error:
            yield {"error": run.shelf.shown(str(as_our_error(error, "the export")))}


@contextmanager
def _explaining(shelf: Shelf) -> Iterator[None]:
    """Warnings are shown with the result, and nowhere else. No fault ends the server."""
    try:
        with silence():
            yield
    except HTTPException:
        raise
    except Exception as error:
        status = 400 if isinstance(error, UsageError) else 422
        raise HTTPException(status, shelf.shown(str(as_our_error(error, "standoff")))) from error


def _pick(shelf: Shelf, query: Query) -> Pick:
    part = query.get("part", "0")
    if not (part.isascii() and part.isdigit() and len(part) < 10):
        raise HTTPException(400, f"The part {part!r} is no number.")
    return Pick(shelf, shelf.path(query.get("document", "")), int(part), _layers(query))


def _layers(query: Query) -> list[str] | None:
    """A `layer` with no value stands for none at all."""
    return list(filter(None, query.getlist("layer"))) if "layer" in query else None


def _writing(query: Query) -> WriteOptions:
    return WriteOptions.of(query.get("to", "xml"), {"overlap": query.get("overlap")})


def _summary(run: Run) -> dict[str, Any]:
    problems = sorted(run.problems, key=lambda problem: not isinstance(problem, StandoffError))
    return {
        "command": run.command(),
        "files": len(run.files()),
        "problems": described(run.shelf, problems[:_MOST_PROBLEMS]),
        "more_problems": len(problems[_MOST_PROBLEMS:]),
    }


def _json(**content: object) -> Response:
    """In ASCII, which can also hold the halves of characters that a broken name may have."""
    return Response(json.dumps(content), media_type="application/json")


def _attachment(file: Path, afterwards: BackgroundTask | None = None) -> Response:
    return FileResponse(
        file, filename=file.name, media_type="application/octet-stream", background=afterwards
    )
