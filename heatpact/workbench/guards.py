"""Keeps other sites' pages, and names that they point at this machine, away from the workbench."""

from __future__ import annotations

from flask import Response, abort, request

HOST, NAMES = "127.0.0.1", ("127.0.0.1", "localhost")
OWN_HEADER = "X-Heatpact"  # which no form on another site can send
POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; "
    "connect-src 'self'; frame-src 'self'; frame-ancestors 'self'; base-uri 'none'; form-action 'none'"
)
# A project's pages may come from anyone, so they get no scripts and no share in the workbench's origin.
FOR_FILES = "sandbox allow-modals; default-src 'none'; style-src 'unsafe-inline'; img-src data:; frame-ancestors 'self'"


def refuse_strangers() -> None:
    host, port = request.headers.get("Host", ""), request.environ["SERVER_PORT"]
    if host not in [f"{name}:{port}" for name in NAMES] and not (port == "80" and host in NAMES):
        abort(403, f"The workbench answers only at http://{HOST}:{port}/.")
    is_a_visit = request.path == "/" and request.headers.get("Sec-Fetch-Dest", "document") == "document"
    is_foreign = request.headers.get("Sec-Fetch-Site", "none") not in ("same-origin", "none") and not is_a_visit
    is_unmarked = request.method not in ("GET", "HEAD") and OWN_HEADER not in request.headers
    if request.headers.get("Origin", f"http://{host}") != f"http://{host}" or is_foreign or is_unmarked:
        abort(403, "The workbench takes requests only from its own pages.")


def with_policies(response: Response) -> Response:
    response.headers.setdefault("Content-Security-Policy", POLICY)
    response.headers["X-Content-Type-Options"] = "nosniff"
    response.headers["Cross-Origin-Resource-Policy"] = "same-origin"
    response.headers["Referrer-Policy"] = "same-origin"
    response.headers["Cache-Control"] = "no-cache"
    return response
