import pytest

POLICY = """
[[rules]]
name = "sql"
forbid = ["sqlite3"]
outside = ["shop.db"]
"""

DB = """
import sqlite3
def connect():
    return sqlite3.connect("shop.db")
"""

CART = """\
from shop import db
def total():
    db.connect().execute("old")
"""


@pytest.fixture
def shop(scratch):
    """A project that breaks its rule once, on line 3 of shop/cart.py."""
    scratch.write(
        {"provenance-audit.toml": POLICY, "shop/__init__.py": "", "shop/db.py": DB, "shop/cart.py": CART}
    )
    return scratch
