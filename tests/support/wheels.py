"""A package index for one test: a folder of wheels, which it can also serve on the loopback address."""

import base64
import hashlib
import os
import threading
import zipfile
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer


class Index:
    """Until `serve` is called, the installer is set up for the folder alone."""

    def __init__(self, folder, monkeypatch):
        self.folder = folder / "wheels"
        self.folder.mkdir(parents=True)
        self.cache = folder / "cache"
        self.requests = []
        self.is_silent = False
        self._monkeypatch = monkeypatch
        self._server = None
        self._closing = threading.Event()
        for name in list(os.environ):
            if name.startswith(("PIP_", "UV_")) or name.lower().endswith("_proxy"):
                monkeypatch.delenv(name)
        monkeypatch.setenv("PIP_CONFIG_FILE", os.devnull)
        monkeypatch.setenv("UV_NO_SYSTEM_CONFIG", "1")
        for name in ("XDG_CONFIG_HOME", "XDG_CONFIG_DIRS"):
            monkeypatch.setenv(name, str(folder / "config"))
        monkeypatch.setenv("PIP_NO_INDEX", "1")
        monkeypatch.setenv("PIP_FIND_LINKS", str(self.folder))
        monkeypatch.setenv("PROVENANCE_AUDIT_CACHE", str(self.cache))

    def add(self, name, version, files=None, requires=(), tag="py3-none-any", python=None):
        """Returns the wheel's hash, as a pin gives it."""
        module = name.replace("-", "_")
        info = f"{module}-{version}.dist-info"
        metadata = ["Metadata-Version: 2.1", f"Name: {name}", f"Version: {version}"]
        metadata += [f"Requires-Python: {python}"] * bool(python)
        metadata += [f"Requires-Dist: {requirement}" for requirement in requires]
        files = {f"{module}/__init__.py": ""} if files is None else dict(files)
        files[f"{info}/METADATA"] = "\n".join(metadata) + "\n"
        files[f"{info}/WHEEL"] = f"Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: {tag}\n"
        files[f"{info}/RECORD"] = "".join(f"{path},,\n" for path in [*files, f"{info}/RECORD"])
        path = self.folder / f"{module}-{version}-{tag}.whl"
        with zipfile.ZipFile(path, "w") as wheel:
            for member, text in files.items():
                wheel.writestr(member, text)
        return f"sha256:{hashlib.sha256(path.read_bytes()).hexdigest()}"

    def add_source_release(self, name, version):
        (self.folder / f"{name.replace('-', '_')}-{version}.tar.gz").write_text("never opened")

    def empty(self):
        for path in self.folder.iterdir():
            path.unlink()

    def serve(self, login=None):
        """Returns the address, and sets pip up for it. With `user:password`, nothing else is let in."""
        index = self

        class Handler(BaseHTTPRequestHandler):
            def do_GET(self):
                index.requests.append(self.path)
                if index.is_silent:
                    index._closing.wait()
                    return
                let_in = not login or self.headers["Authorization"] == _basic(login)
                status, body = index._answer(self.path) if let_in else (401, b"")
                self.send_response(status)
                self.send_header("Content-Type", "text/html")
                self.send_header("Content-Length", str(len(body)))
                self.end_headers()
                self.wfile.write(body * (self.command == "GET"))

            do_HEAD = do_GET

            def log_message(self, *arguments):
                pass

        self._server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        threading.Thread(target=self._server.serve_forever, args=[0.01], daemon=True).start()
        address = f"http://{f'{login}@' if login else ''}127.0.0.1:{self._server.server_port}/simple"
        self._monkeypatch.delenv("PIP_NO_INDEX", raising=False)
        self._monkeypatch.delenv("PIP_FIND_LINKS", raising=False)
        self._monkeypatch.setenv("PIP_INDEX_URL", address)
        return address

    def close(self):
        self._closing.set()
        if self._server:
            self._server.shutdown()
            self._server.server_close()
            self._server = None

    def _answer(self, path):
        name = path.strip("/").rpartition("/")[2]
        if name.endswith(".whl"):
            return 200, (self.folder / name).read_bytes()
        files = sorted(self.folder.glob(f"{name.replace('-', '_')}-*"))
        links = "".join(f'<a href="/files/{file.name}">{file.name}</a>' for file in files)
        return 200 if files else 404, links.encode()


def _basic(login):
    return f"Basic {base64.b64encode(login.encode()).decode()}"
