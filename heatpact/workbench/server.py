"""The web application, and the server that it runs in."""

from __future__ import annotations

import logging
import mimetypes
from importlib.resources import files
from pathlib import Path
from typing import Any

from flask import Flask, Response, jsonify, request, send_file
from typer import Typer
from waitress.server import create_server
from werkzeug.exceptions import HTTPException

from heatpact.output.pages.templating import SHARED
from heatpact.workbench.guards import HOST, refuse_strangers, with_policies
from heatpact.workbench.jobs.processes import Jobs
from heatpact.workbench.jobs.settings import commands
from heatpact.workbench.projects.folders import Workspace
from heatpact.workbench.routes import MOST_UPLOAD, api

MOST_JSON = 8 * 10**6  # bytes


def create_app(folder: Path, command_line: Typer) -> Flask:
    """Its questions and their settings are the studies of the command line, with their options."""
    mimetypes.add_type("text/javascript", ".js")  # some systems know it as plain text, which no browser runs
    app = Flask(__name__)
    jobs = Jobs(commands(command_line))
    app.config.update(workspace=Workspace(folder.resolve()), jobs=jobs, MAX_CONTENT_LENGTH=MOST_UPLOAD)
    app.before_request(refuse_strangers)
    app.after_request(with_policies)
    app.register_blueprint(api)

    @app.before_request
    def limit_json() -> None:
        request.max_content_length = MOST_JSON if request.is_json else MOST_UPLOAD

    @app.get("/")
    def index() -> Response:
        return app.send_static_file("index.html")

    @app.get("/plotly.js")
    def plotly() -> Response:
        return send_file(str(files("plotly") / "package_data" / "plotly.min.js"))

    @app.get("/report.css")
    def report_style() -> Response:
        return send_file(SHARED / "style.css")

    @app.errorhandler(Exception)
    def explain(error: Exception) -> tuple[Response, int]:
        if isinstance(error, HTTPException):
            return jsonify(error=error.description), error.code or 500
        is_malformed = isinstance(error, LookupError | TypeError | AttributeError)
        words = "The request, or a file of results, is not as expected" if is_malformed else "The workbench has failed"
        app.logger.error("%s %s: %r", request.method, request.path, error)
        return jsonify(error=f"{words}: {error!r}. Saved work is untouched."), 400 if is_malformed else 500

    return app


def listening(app: Flask, port: int) -> Any:
    """Port 0 takes a free one. Raises `OSError`."""
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # a page asks for all its files at once
    # Above this, it would spool a request to the disk outside the project.
    limits = {"max_request_body_size": MOST_UPLOAD + 1, "inbuf_overflow": MOST_UPLOAD + 1, "outbuf_overflow": 2**31}
    return create_server(app, host=HOST, port=port, threads=6, **limits)  # type: ignore[arg-type]
