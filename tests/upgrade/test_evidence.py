"""What two versions prove together. Each use is run on both, so that Python says what is right."""

import subprocess
import sys
import textwrap

import pytest

COLUMNS = """
    class Frame:
        columns = {}
        def __getattr__(self, name):
            if name in self.columns:
                return self.columns[name]
            raise AttributeError(name)
"""
WRAPS = """
    def renamed(old, new):
        def decorate(function):
            def wrapper(*args, **kwargs):
                if old in kwargs:
                    kwargs[new] = kwargs.pop(old)
                return function(*args, **kwargs)
            return wrapper
        return decorate
"""
WITH_OLD = "class Client:\n    def old(self): ...\n"

# Today's library, the target's, and a use.
MOVES = {
    "a dynamic class loses a method": (
        COLUMNS + "        def append(self): ...\n",
        COLUMNS,
        "acme.Frame().append()",
    ),
    "a method moves behind a new hook": (
        WITH_OLD,
        """
        class Inner:
            def old(self): ...
        class Client:
            inner = Inner()
            def __getattr__(self, name):
                return getattr(self.inner, name)
        """,
        "acme.Client().old()",
    ),
    "a method is now generated": (
        WITH_OLD,
        "class Client: ...\nfor name in ['old']:\n    setattr(Client, name, print)\n",
        "acme.Client().old()",
    ),
    "a method moves down to the class that is really returned": (
        WITH_OLD + "def connect() -> Client: return Client()\n",
        """
        class Client: ...
        class Real(Client):
            def old(self): ...
        def connect() -> Client: return Real()
        """,
        "acme.connect().old()",
    ),
    "only the target says what is returned": (
        WITH_OLD + "def connect(): return eval('Client()')\n",
        "class Client:\n    def __init__(self): setattr(self, str(1), 1)\n"
        "def connect() -> Client: return Client()\n",
        "acme.connect().old()",
    ),
    "only today's version says what is returned": (
        WITH_OLD + "def connect() -> Client: return Client()\n",
        "class Client: ...\ndef connect(): return eval('Client()')\n",
        "acme.connect().old()",
    ),
    "a property is kept only to raise": (
        "class Client:\n    old = 1\n",
        "class Client:\n    @property\n    def old(self): raise AttributeError('gone')\n",
        "acme.Client().old",
    ),
    "bytes become text": (
        "def token() -> bytes: return b''",
        "def token() -> str: return ''",
        "acme.token().decode()",
    ),
    "a name is now for type checkers alone": (
        "from decimal import Decimal",
        "from typing import TYPE_CHECKING\nif TYPE_CHECKING:\n    from decimal import Decimal",
        "acme.Decimal",
    ),
    "a constant is now generated": (
        "LINEAR = 1",
        "import sys\nclass Filter:\n    LINEAR = 1\n"
        "for k in dir(Filter)[:1]: setattr(sys.modules[__name__], k, 1)",
        "acme.LINEAR",
    ),
    "a constant is gone from a module that generates others": (
        "LINEAR = 1",
        "import sys\nfor k in map(str, [1]): setattr(sys.modules[__name__], k, 1)",
        "acme.LINEAR",
    ),
    "a decorator keeps an old keyword": (
        "def send(body): ...",
        WRAPS + "    @renamed('body', 'data')\n    def send(data): ...\n",
        "acme.send(body=1)",
    ),
    "a decorator keeps another keyword": (
        "def send(data, retries=0): ...",
        WRAPS + "    @renamed('body', 'data')\n    def send(data): ...\n",
        "acme.send(1, retries=1)",
    ),
    "a decorator keeps arguments by position": (
        "def send(data, retries=0): ...",
        """
        def by_position(function):
            return lambda *args: function(args[0], retries=args[1])
        @by_position
        def send(data, *, retries=0): ...
        """,
        "acme.send(1, 2)",
    ),
    "a keyword is now ignored": ("def send(retries=0): ...", "def send(**rest): ...", "acme.send(retries=1)"),
    "any keyword was taken": ("def send(**rest): ...", "def send(): ...", "acme.send(retries=1)"),
    "it failed before": ("", "", "acme.send()"),
    "a top-level module is gone": ({"acme/__init__.py": "", "extra.py": ""}, "", "import extra"),
    "a module is kept only to raise": (
        {"acme/__init__.py": "", "acme/old.py": ""},
        {"acme/__init__.py": "", "acme/old.py": "raise ImportError('gone')"},
        "import acme.old",
    ),
}


def runs(folder, library, use):
    for path, text in ({"acme/__init__.py": library} if isinstance(library, str) else library).items():
        (folder / path).parent.mkdir(parents=True, exist_ok=True)
        (folder / path).write_text(textwrap.dedent(text))
    command = [sys.executable, "-S", "-c", f"import acme\n{use}"]
    return subprocess.run(command, cwd=folder, capture_output=True, check=False).returncode == 0


@pytest.mark.parametrize("move", MOVES)
def test_a_use_is_reported_if_the_move_breaks_it(scratch, versions, tmp_path, move):
    old, new, use = MOVES[move]
    versions(old, new)
    scratch.write({"main.py": f"import acme\n{use}\n"})
    worked, works = runs(tmp_path / "old", old, use), runs(tmp_path / "new", new, use)
    assert worked == (move != "it failed before")
    lines = [line for _, _, line in scratch.findings("upgrade", "acme==2.0")]
    assert lines == ([2] if worked and not works else [])
