import pytest

HTTPX = """
class Client:
    def __init__(self): ...
    def get(self, url) -> None: ...
def get(url) -> None:
    pass
"""

SHOP = {
    "shop/__init__.py": "from .net import fetch\n",
    "shop/net.py": """\
        import httpx
        class Base:
            def __init__(self):
                self.client = httpx.Client()
            def close(self): ...
        class Gateway(Base):
            retries = 3
            def get(self, url):
                return self.client.get(url)
            def close(self):
                super().close()
        def fetch(url):
            gateway = Gateway()
            gateway.get(url)
            gateway.close()
        """,
    "shop/app.py": """\
        import json
        from shop import fetch as download
        def main():
            print(json.dumps(load()))
            ping(3)
        def load():
            return download("u")
        def ping(n):
            return pong(n)
        def pong(n):
            return ping(n - 1)
        """,
    "tests/test_app.py": """\
        from shop.app import load
        def test_load():
            load()
        """,
}


@pytest.fixture
def shop(scratch):
    scratch.install("httpx", "0.28.1", {"httpx/__init__.py": "from ._api import *", "httpx/_api.py": HTTPX})
    scratch.write({"pyproject.toml": '[project]\nname = "shop"\ndependencies = ["httpx"]\n', **SHOP})
    return scratch


@pytest.fixture
def where(shop):
    """The keywords that point a function of the API at the project."""
    return {"project": shop.root, "env": shop.env}
