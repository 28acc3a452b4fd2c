"""A stand-in for the EUMETSAT Data Store on loopback. It answers as eumdac 3.1 expects."""

import base64
import hashlib
import json
import secrets
import threading
import zipfile
from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import parse_qsl, unquote, urlsplit

KEY, SECRET = "stand-in-key", "stand-in-secret"
L1C, L2 = "EO:EUM:DAT:METOP:IASIL1C-ALL", "EO:EUM:DAT:METOP:IASSND02"

_PARAMETERS = ("format", "pi", "si", "c", "dtstart", "dtend", "bbox", "sort", "set")
_OPTIONS = (
    '<OpenSearchDescription><Url type="application/json">'
    + "".join(f'<Parameter name="{name}"/>' for name in _PARAMETERS)
    + "</Url></OpenSearchDescription>"
).encode()


@dataclass
class Held:
    """``box`` is west, south, east and north."""

    collection: str
    start: datetime
    end: datetime
    box: tuple
    package: Path | None = None
    md5: str | None = None


class StandIn:
    """``faults[step]`` are met one by one by the next requests of that step, which is ``token``,
    ``options``, ``search``, ``browse`` or ``download``.

    A fault is a status, a status with its JSON, ``"stall"``, ``"expire"`` or ``"page"`` (HTML); for
    a download also ``"cut"``, ``"corrupt"`` or ``"whole"`` (the range is ignored). None is none.
    """

    def __init__(self, folder):
        self.folder, self.products = folder, {}
        self.faults, self.requests = defaultdict(list), defaultdict(list)
        self.tokens, self.valid = [], set()
        self.closing = threading.Event()
        self._server = ThreadingHTTPServer(("127.0.0.1", 0), _Handler)
        self._server.store = self
        self.url = f"http://127.0.0.1:{self._server.server_port}"
        self.environment = {
            "SONDEVAL_DATA_STORE_URL": self.url,
            "EUMETSAT_CONSUMER_KEY": KEY,
            "EUMETSAT_CONSUMER_SECRET": SECRET,
            "no_proxy": "127.0.0.1",
        }

    def __enter__(self):
        threading.Thread(target=self._server.serve_forever, args=[0.01], daemon=True).start()
        return self

    def __exit__(self, *details):
        self.closing.set()
        self._server.shutdown()
        self._server.server_close()

    def add(self, identifier, start, end, data=None, collection=L1C, box=(-180, -90, 180, 90)):
        held = self.products[identifier] = Held(collection, start, end, box)
        if data:
            held.package = self.folder / f"{identifier}.zip"
            with zipfile.ZipFile(held.package, "w") as archive:
                archive.writestr("EOPMetadata.xml", "<simulated/>")
                archive.write(data, f"{identifier}.nat")
                archive.writestr("manifest.xml", "<simulated/>")
            with held.package.open("rb") as stream:
                held.md5 = hashlib.file_digest(stream, "md5").hexdigest()
        return held

    def feature(self, identifier):
        held = self.products[identifier]
        properties = {
            "identifier": identifier,
            "parentIdentifier": held.collection,
            "date": f"{held.start:%Y-%m-%dT%H:%M:%SZ}/{held.end:%Y-%m-%dT%H:%M:%SZ}",
            "updated": f"{held.end:%Y-%m-%dT%H:%M:%S}.5Z",
            "extraInformation": {"md5": held.md5} if held.md5 else {},
            "links": {"sip-entries": [{"title": f"{identifier}.nat"}]},
        }
        return {"id": identifier, "geometry": {}, "properties": properties}

    def page(self, query):
        start, end = (
            datetime.fromisoformat(query[name]).replace(tzinfo=UTC) for name in ("dtstart", "dtend")
        )
        west, south, east, north = map(float, query["bbox"].split(","))
        found = [
            identifier
            for identifier, held in self.products.items()
            if held.collection == query["pi"]
            and (held.start <= end and held.end >= start)
            and (held.box[0] <= east and held.box[2] >= west)
            and (held.box[1] <= north and held.box[3] >= south)
        ]
        found.sort(key=lambda identifier: self.products[identifier].start, reverse=True)
        shown = found[int(query["si"]) :][: int(query["c"])]
        return {"totalResults": len(found), "features": list(map(self.feature, shown))}


class _Handler(BaseHTTPRequestHandler):
    def log_message(self, *details):
        pass

    def do_POST(self):
        self.rfile.read(int(self.headers["Content-Length"]))
        self._serve("token" if self.path == "/token" else None)

    def do_GET(self):
        steps = {
            "/data/search-products/1.0.0/osdd?": "options",
            "/data/search-products/1.0.0/os?": "search",
            "/data/browse/1.0.0/collections/": "browse",
            "/data/download/1.0.0/collections/": "download",
        }
        self._serve(next((step for at, step in steps.items() if self.path.startswith(at)), None))

    def _serve(self, step):
        store, address = self.server.store, urlsplit(self.path)
        query, identifier = (
            dict(parse_qsl(address.query)),
            unquote(address.path.removesuffix("/metadata").split("/")[-1]),
        )
        store.requests[step].append(query | {"range": self.headers["Range"]})
        fault = store.faults[step].pop(0) if store.faults[step] else None
        credential = self.headers.get("Authorization", "").partition(" ")[2]
        if fault == "expire":
            store.valid.clear()
        if fault == "stall":
            store.closing.wait(30)
        elif fault == "page":
            self._answer(200, b"<html>Maintenance")
        elif isinstance(fault, int | tuple):
            self._answer(*fault if isinstance(fault, tuple) else (fault, b"error"))
        elif step == "token" and base64.b64decode(credential).decode() == f"{KEY}:{SECRET}":
            store.tokens.append(secrets.token_hex(16))
            store.valid.add(store.tokens[-1])
            self._answer(200, {"access_token": store.tokens[-1], "expires_in": 3600})
        elif credential not in store.valid:
            self._answer(401, {"title": "Invalid credentials", "description": credential})
        elif step in ("options", "search"):
            self._answer(200, _OPTIONS if step == "options" else store.page(query))
        elif identifier not in store.products:
            self._answer(404, {"title": "Not found"})
        elif step == "browse" or address.path.endswith("/metadata"):
            self._answer(200, store.feature(identifier))
        else:
            with suppress(ConnectionError):
                self._download(store.products[identifier].package, fault)

    def _head(self, status, size, headers=()):
        self.send_response(status)
        for name, value in {"Content-Length": size, **dict(headers)}.items():
            self.send_header(name, value)
        self.end_headers()

    def _answer(self, status, content):
        body = content if isinstance(content, bytes) else json.dumps(content).encode()
        self._head(status, len(body))
        self.wfile.write(body)

    def _download(self, path, fault):
        size, first = path.stat().st_size, 0
        headers = {"Content-Disposition": f'attachment; filename="{path.name}"'}
        if self.headers["Range"] and fault != "whole":
            first = int(self.headers["Range"].removeprefix("bytes=").partition("-")[0])
            headers["Content-Range"] = f"bytes {first}-{size - 1}/{size}"
        if first >= size:
            return self._answer(416, {})
        self._head(206 if first else 200, size - first, headers)
        with path.open("rb") as stream:
            if fault == "corrupt":
                first += self.wfile.write(b"?")
            self.connection.sendfile(stream, first, (size - first) // 2 if fault == "cut" else None)
