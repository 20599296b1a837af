"""Put the workbench together."""

import os
import weakref
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import RedirectResponse, Response
from fastapi.staticfiles import StaticFiles
from starlette.exceptions import HTTPException

from guarantee.billing.registry import Registry
from guarantee.core.errors import InputError
from guarantee.core.shipped import shipped
from guarantee.demo.jobs import sample_registry
from guarantee.packs.catalogue import RulesDir
from guarantee.reporting.letterhead import load_letterhead
from guarantee.risk.assumptions import AssumptionFiles, assuming
from guarantee.web.guard import LARGEST_UPLOAD, Guard
from guarantee.web.pages import (
    aged,
    designs,
    levy,
    load,
    plan,
    plans,
    runs,
    search,
    solvency,
    watch,
)
from guarantee.web.rendering import page, stylesheet
from guarantee.web.workbench import NothingFiledError, Workbench


def create_app(
    db: str | os.PathLike[str] | None = None,
    *,
    rules_dir: RulesDir = None,
    assumptions: AssumptionFiles = None,
    assume: dict[str, str] | None = None,
    settings: Path | None = None,
) -> FastAPI:
    chosen = assuming(assumptions, assume)
    load_letterhead(settings)
    scratch = TemporaryDirectory(prefix="guarantee-")
    folder, is_sample = Path(scratch.name), db is None
    if db is None:
        sample_registry(db := folder / "sample.db")
        settings = settings or shipped("data") / "fund.toml"
    arguments = {"assumptions": assumptions, "assume": assume}
    bench = Workbench(
        Registry(db, rules_dir=rules_dir), folder, chosen, arguments, settings, is_sample
    )
    if is_sample:
        bench.database.name = "sample.db"  # its folder is temporary, and means nothing to a reader
    bench.contents()  # a file that is not a registry is refused now, not on every page

    @asynccontextmanager
    async def lifespan(app: FastAPI) -> AsyncIterator[None]:
        with scratch:
            yield
            bench.jobs.cancel_all()

    app = FastAPI(lifespan=lifespan, openapi_url=None)
    weakref.finalize(app, scratch.cleanup)  # one that is never started
    app.state.workbench = bench
    app.add_middleware(Guard)
    for module in (plans, plan, load, levy, aged, designs, solvency, search, runs, watch):
        app.include_router(module.router)
    app.mount("/static", StaticFiles(directory=Path(__file__).with_name("static")))
    app.add_api_route("/style.css", lambda: Response(stylesheet(), media_type="text/css"))
    for kind in (InputError, HTTPException, RequestValidationError):
        app.add_exception_handler(kind, _refusal)
    return app


def _refusal(request: Request, error: Exception) -> Response:
    bench = request.app.state.workbench
    if isinstance(error, NothingFiledError):
        return RedirectResponse("/load", 303)
    status = error.status_code if isinstance(error, HTTPException) else 400
    if status == 413 and request.url.path == "/load":
        words = (
            f"The file is over {LARGEST_UPLOAD >> 20} MB. Import it with: guarantee registry import"
        )
        return page(bench, "load", 413, year="", errors={"file": words})
    message = error if isinstance(error, InputError) else "There is no such page."
    return page(
        bench,
        "refusal",
        status,
        message=message if status in (400, 404) else "That request cannot be taken.",
    )
