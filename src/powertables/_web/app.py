"""The routes, and the guards that keep them to this computer's own pages."""

import mimetypes
from collections.abc import Callable
from pathlib import Path
from typing import Any

from flask import Flask, Response, request
from werkzeug.exceptions import HTTPException, NotFound, RequestEntityTooLarge

from powertables import _limits
from powertables._errors import InputError
from powertables._render.formats.text_formats import TEMPLATES
from powertables._web import responses
from powertables._web.downloads import KINDS
from powertables._web.pool import Pool
from powertables._web.responses import Reply

_HOSTS = ("127.0.0.1", "localhost")
_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self'; img-src data:; "
    "connect-src 'self'; form-action 'self'; frame-ancestors 'none'; base-uri 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "no-referrer",
    "Cache-Control": "no-store",
}
_STATIC = Path(__file__).parent / "templates"
_ASSETS = {"page.css": TEMPLATES, "calculator.css": _STATIC, "calculator.js": _STATIC}
_UNAVAILABLE = 503


def _refusal(status: int, text: str) -> Response:
    return Response(f"powertables: {text}\n", status, mimetype="text/plain")


def _guard() -> Response | None:
    # Another site's name can be made to point here, and its pages could then read ours.
    if request.headers.get("Host", "").lower().partition(":")[0] not in _HOSTS:
        return _refusal(400, "the calculator answers only at 127.0.0.1 or localhost. Use the address that it printed.")
    is_link = request.headers.get("Sec-Fetch-Dest") == "document" and request.method == "GET"
    if request.headers.get("Sec-Fetch-Site", "none") not in ("none", "same-origin") and not is_link:
        return _refusal(403, "another site's page may link to the calculator, but not call it.")
    if len(request.query_string) > _limits.WEB_ADDRESS_BYTES:
        return _refusal(414, f"the question is over {_limits.WEB_ADDRESS_BYTES:,} bytes. Use a range, or a config.")
    return None


def _http_error(error: HTTPException) -> Response:
    advice = {
        404: "there is no such page. Start at /.",
        413: f"that is over {_limits.WEB_PASTED_BYTES:,} bytes. Save it as a file, and use powertables describe.",
        500: "this question met a fault of ours. Please report its address.",
    }
    return _refusal(error.code or 500, advice.get(error.code or 500, f"{error.name.lower()}."))


def create_app(pool: Pool) -> Flask:
    app = Flask(__name__, static_folder=None, template_folder=None)
    # A form's encoding takes up to three bytes for one.
    app.config["MAX_CONTENT_LENGTH"] = app.config["MAX_FORM_MEMORY_SIZE"] = 3 * _limits.WEB_PASTED_BYTES
    app.before_request(_guard)
    app.register_error_handler(HTTPException, _http_error)

    @app.after_request
    def with_headers(response: Response) -> Response:
        response.headers.update(_HEADERS)
        return response

    def apart(refused: Callable[[InputError], Reply], function: Callable[..., Reply], *arguments: Any) -> Reply:
        try:
            return pool.call(request.environ.get("waitress.client_disconnected", lambda: False), function, *arguments)
        except InputError as error:
            return _UNAVAILABLE, refused(error)[1]

    def query() -> list[tuple[str, str]]:
        return list(request.args.items(multi=True))

    @app.get("/")
    def page() -> Response:
        status, body = apart(lambda error: responses.page(query(), error), responses.page, query())
        return Response(body, status, mimetype="text/html")

    @app.get("/api/solve")
    def solve() -> Response:
        status, body = apart(responses.problem, responses.records, query())
        return Response(body, status, mimetype="application/json")

    @app.get("/download/table.<kind>")
    def download(kind: str) -> Response:
        if kind not in KINDS:
            return _refusal(404, f"there is no such format. Choose from: {', '.join(KINDS)}.")
        status, body = apart(responses.problem, responses.download, query(), kind)
        if status != 200:
            return Response(body, status, mimetype="application/json")
        headers = {"Content-Disposition": f"attachment; filename=table.{kind}"}
        return Response(
            body, headers=headers, mimetype=mimetypes.guess_type(f"table.{kind}")[0] or "application/octet-stream"
        )

    @app.route("/pilot", methods=["GET", "POST"])
    def pilot() -> Response:
        pasted = request.form.get("counts", ""), request.form.get("options", "")
        if len(pasted[0].encode()) > _limits.WEB_PASTED_BYTES:
            raise RequestEntityTooLarge
        status, body = apart(lambda error: responses.pilot_page(*pasted, error), responses.pilot_page, *pasted)
        return Response(body, status, mimetype="text/html")

    @app.get("/assets/<name>")
    def asset(name: str) -> Response:
        if name not in _ASSETS:
            raise NotFound
        kind = "text/css" if name.endswith(".css") else "text/javascript"
        return Response((_ASSETS[name] / name).read_bytes(), mimetype=kind)

    return app
