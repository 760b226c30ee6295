"""The web server. It answers this machine only, and only those who hold the address."""

import logging
import secrets
import socket
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from flask import Flask, Response, abort, jsonify, request, send_from_directory
from pydantic import BaseModel, ValidationError
from waitress.server import create_server

from qc.formats.result_folder import REPORT
from qc.review.session import Session
from qc.review.view import FARTHEST, NEAREST, View
from qc.review.worklist import lot_document, state_document
from rules.errors import InputError
from rules.inspection import Act, Measurement, Name, Remark

_STATIC = Path(__file__).parent / "static"
# Python asks Windows' registry, which may call JavaScript plain text. A browser then refuses it.
_MIME_TYPES = {
    ".html": "text/html",
    ".js": "text/javascript",
    ".css": "text/css",
    ".png": "image/png",
}
_POLICY = "default-src 'self'; img-src 'self' data:; frame-ancestors 'none'; base-uri 'none'"


class _Submission(BaseModel):
    inspector: Name
    act: Act
    comment: Remark = ""


def create_app(session: Session, token: str, port: int) -> Flask:
    """Every route lies under the token. None of them takes the name of a delivered file."""
    app = Flask(__name__, static_folder=None)
    measured = session.first.measured
    view = View(measured.evidence, measured.lot.delivery.root)
    app.config["MAX_CONTENT_LENGTH"] = 1 << 20
    hosts = {f"127.0.0.1:{port}", f"localhost:{port}"}

    @app.before_request
    def guard() -> None:
        given, host = request.path[1:].partition("/")[0], request.headers.get("Host")
        origin = request.headers.get("Origin", f"http://{host}" if request.method == "GET" else "")
        known = secrets.compare_digest(given.encode(), token.encode())
        if not (known and host in hosts and origin == f"http://{host}"):
            abort(403)

    @app.after_request
    def harden(response: Response) -> Response:
        response.headers.setdefault("Content-Security-Policy", _POLICY)
        response.headers["Referrer-Policy"] = "same-origin"
        response.headers["X-Content-Type-Options"] = "nosniff"
        return response

    @app.get(f"/{token}/")
    @app.get(f"/{token}/static/<path:name>")
    def page(name: str = "index.html") -> Response:
        mimetype = _MIME_TYPES.get(Path(name).suffix, "text/plain")
        return send_from_directory(_STATIC, name, mimetype=mimetype)

    @app.get(f"/{token}/report")
    def report() -> Response:
        response = send_from_directory(session.folder.absolute(), REPORT, mimetype="text/html")
        response.headers["Content-Security-Policy"] = "sandbox allow-scripts allow-modals"
        return response

    @app.get(f"/{token}/overview")
    def overview() -> Response:
        record = session.first.result.map or abort(404)
        return Response(session.first.pictures[record.picture], mimetype="image/jpeg")

    @app.get(f"/{token}/pictures/<name>")
    def close_up(name: str) -> Response:
        jpeg = session.checked.pictures.get(f"pictures/{name}") or abort(404)
        return Response(jpeg, mimetype="image/jpeg")

    @app.get(f"/{token}/map/<int(signed=True):z>/<int(signed=True):x>/<int(signed=True):y>")
    def picture(z: int, x: int, y: int) -> Response:
        if not FARTHEST <= z <= NEAREST or max(abs(x), abs(y)) > 1e9:
            abort(404)
        headers = {"Cache-Control": "private, max-age=3600"}
        return Response(view.picture(z, x, y), mimetype="image/png", headers=headers)

    @app.get(f"/{token}/lot")
    def lot() -> Response:
        return jsonify(lot_document(session, view))

    @app.get(f"/{token}/state")
    def state() -> Response:
        return jsonify(state_document(session))

    @app.post(f"/{token}/decisions")
    def decide() -> tuple[Response, int]:
        try:
            given = _Submission.model_validate_json(request.get_data())
            entry = session.decide(given.inspector, given.act, given.comment)
        except ValidationError as error:
            problem = error.errors()[0]
            return jsonify(error=f"{'.'.join(map(str, problem['loc']))}: {problem['msg']}."), 400
        except (InputError, OSError) as error:
            return jsonify(error=f"Not saved. {error}"), 400
        click = entry.act if isinstance(entry.act, Measurement) and entry.act.position else None
        surveyed = click and session.grounds.points[click.id].position
        return jsonify(entry=entry.model_dump(mode="json"), surveyed=surveyed), 201

    return app


@contextmanager
def serving(session: Session, port: int) -> Iterator[tuple[str, Callable[[], None]]]:
    """The page's address, and the function that serves it until interrupted."""
    try:
        listener = socket.create_server(("127.0.0.1", port))
    except OSError as error:
        raise InputError(f"Port {port} cannot be used: {error.strerror}.") from error
    with listener:
        token, port = secrets.token_urlsafe(24), listener.getsockname()[1]
        logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # a map asks for many at once
        server = create_server(create_app(session, token, port), sockets=[listener])
        yield f"http://127.0.0.1:{port}/{token}/", server.run
