"""Each way in which code runs with no call expression is an edge for all that read the call graph."""

import textwrap

import pytest

from provenance_audit import find_references, trace, trace_flow

POLICY = 'rules = [{ name = "shell", forbid = ["subprocess"], inside = ["views"], indirect = true }]'
IMPORTS = "import asyncio, atexit, copy, functools, threading\nfrom concurrent import futures\n"

# The special method, and a statement that runs it on `it`.
SPECIAL = [
    ("__enter__", "with it: pass"),
    ("__exit__", "with open('f'), it as held: pass"),
    ("__aenter__", "async with it: pass"),
    ("__aexit__", "async with it as held: pass"),
    ("__iter__", "for each in it: pass"),
    ("__iter__", "[each for each in it]"),
    ("__iter__", "first, second = it"),
    ("__iter__", "print(*it)"),
    ("__iter__", "sorted(it)"),
    ("__iter__", "1 in it"),
    ("__aiter__", "async for each in it: pass"),
    ("__next__", "next(it)"),
    ("__await__", "await it"),
    ("__getitem__", "it[0]"),
    ("__getitem__", "for each in it: pass"),
    ("__setitem__", "it[0] = 1"),
    ("__setitem__", "it[0] += 1"),
    ("__delitem__", "del it[0]"),
    ("__contains__", "1 not in it"),
    ("__add__", "it + 1"),
    ("__add__", "it += 1"),
    ("__iadd__", "it += 1"),
    ("__rmul__", "2 * it"),
    ("__gt__", "0 < it < 9"),
    ("__eq__", "it != 1"),
    ("__neg__", "-it"),
    ("__bool__", "if it: pass"),
    ("__len__", "not it"),
    ("__len__", "len(it)"),
    ("__str__", "f'{it}'"),
    ("__repr__", "print(it)"),
    ("__copy__", "copy.copy(it)"),
    ("__call__", "it()"),
    ("__getattr__", "it.anything"),
    ("__setattr__", "it.anything = 1"),
]

SHELL = "import subprocess\ndef shell(*given):\n    subprocess.run('ls')\n"
# What `tools.py` has beside `shell`, and a statement that runs `shell` by it.
REACHING = [
    ("class Failure(Exception):\n    def __init__(self): shell()", "raise tools.Failure"),
    ("class One:\n    def __new__(cls): shell()\n    def __init__(self): ...", "tools.One()"),
    ("class Box:\n    @property\n    def size(self): shell()", "tools.Box().size.real"),
    (
        "class Box:\n    @property\n    def size(self): ...\n    @size.setter\n"
        "    def size(self, to): shell()",
        "tools.Box().size = 1",
    ),
    ("class Box:\n    size = property(len, None, shell)", "del tools.Box().size"),
    ("class Lazy:\n    def __get__(self, *of): shell()\nclass Box:\n    size = Lazy()", "tools.Box().size"),
    ("class Base:\n    def __init_subclass__(cls): shell()", "class Mine(tools.Base): ..."),
    (
        "class Cursor:\n    def __next__(self): shell()\nclass Rows:\n"
        "    def __iter__(self): return Cursor()",
        "for row in tools.Rows(): pass",
    ),
    ("def noted(function):\n    shell()\n    return function", "@tools.noted\ndef inner(): ..."),
    ("def noted(why):\n    return lambda function: shell()", "@tools.noted(1)\nclass Inner: ..."),
    (
        "def outer(f):\n    return lambda: f()\n"
        "def noted(f):\n    @functools.wraps(f)\n    def run():\n        shell()\n    return run\n"
        "@outer\n@noted\ndef task(): ...",
        "tools.task()",
    ),
    (
        "class Noted:\n    def __init__(self, f): ...\n"
        "    def __call__(self): shell()\n@Noted\ndef task(): ...",
        "tools.task()",
    ),
    ("", "list(map(tools.shell, 'ab'))"),
    ("", "sorted('ab', key=tools.shell)"),
    ("", "threading.Thread(target=tools.shell).start()"),
    ("", "futures.ThreadPoolExecutor().submit(functools.partial(tools.shell, 1))"),
    ("", "await asyncio.to_thread(tools.shell)"),
    ("", "atexit.register(tools.shell)"),
    ("def each(action):\n    action()\ndef every(action):\n    each(action)", "tools.every(tools.shell)"),
    ("def each(actions):\n    for action in actions: action()", "tools.each([tools.shell])"),
    ("def twice(f):\n    def run(): f()\n    return run\nagain = twice(shell)", "tools.again()"),
    ("ping = lambda: shell()", "tools.ping()"),
    ("STEPS = {'a': shell}\ndef run(name): STEPS[name]()", "tools.run(input())"),
    (
        "STEPS = []\ndef step(f):\n    STEPS.append(f)\n    return f\n@step\ndef last(): shell()\n"
        "def run():\n    for each in STEPS: each()",
        "tools.run()",
    ),
]
HARMLESS = [
    ("", "print(tools.shell, [].append(tools.shell), functools.partial(tools.shell))"),
    ("class Box:\n    def __init__(self): shell()", "isinstance(1, tools.Box)"),
    (
        "class Box:\n    def __radd__(self, other): shell()\n    def __add__(self, other): ...",
        "tools.Box() + tools.Box()",
    ),
    ("class Box:\n    def __len__(self): shell()\n    def __bool__(self): ...", "not tools.Box()"),
    ("def name_of(action):\n    return action.__name__", "tools.name_of(tools.shell)"),
    ("ping = lambda: shell()\npong = lambda: 1", "tools.pong()"),
    (
        "def timed(f):\n    def run(): f()\n    return run\n@timed\n"
        "def risky(): shell()\n@timed\ndef safe(): ...",
        "tools.safe()",
    ),
]


def write(scratch, tools, statement):
    body = textwrap.indent(statement, "    ")
    scratch.write(
        {
            "provenance-audit.toml": POLICY,
            "tools.py": f"import functools\n{SHELL}{tools}\n",
            "views.py": f"{IMPORTS}import tools\nasync def view(it=tools.it):\n{body}\n",
        }
    )
    return {"project": scratch.root, "env": scratch.env}


def reached(where):
    """By `flow`, and by `trace`."""
    steps = [step.handle for step in trace_flow("views.view", **where).steps]
    return "tools.shell" in steps, "tools.shell" in trace("views.view", "callees", max_depth=5, **where).nodes


@pytest.mark.parametrize(("method", "statement"), SPECIAL)
def test_a_special_method(scratch, method, statement):
    where = write(scratch, f"class It:\n    def {method}(self, *given): shell()\nit = It()", statement)
    assert reached(where) == (True, True)
    assert scratch.findings() == [("shell", "views.py", 5)]
    found = find_references(f"tools.It.{method}", **where).references
    assert [(use.path, use.line, use.kind) for use in found] == [("views.py", 5, "call")]


@pytest.mark.parametrize(("tools", "statement"), REACHING)
def test_what_runs_in_another_way(scratch, tools, statement):
    assert reached(write(scratch, tools, statement)) == (True, True)
    assert scratch.findings() == [("shell", "views.py", 5)]


@pytest.mark.parametrize(("tools", "statement"), HARMLESS)
def test_what_does_not_run(scratch, tools, statement):
    assert not reached(write(scratch, tools, statement))[0]
    assert scratch.findings() == []


@pytest.mark.parametrize(
    ("tools", "statement"),
    [
        ("def each(action):\n    action()\neach(shell)", "tools.each(len)"),
        (
            "class Box:\n    @property\n    def size(self): ...\n"
            "    @size.setter\n    def size(self, to): shell()",
            "tools.Box().size",
        ),
    ],
)
def test_a_rule_does_not_blame_what_only_others_run(scratch, tools, statement):
    write(scratch, tools, statement)
    assert scratch.findings() == []


@pytest.mark.parametrize(
    ("definition", "call"),
    [("def each{}(): {}", "step()"), ("class each{}:\n    def run(self): {}", "step().run()")],
)
def test_a_rule_reaches_the_last_entry_of_a_long_table(scratch, definition, call):
    steps = [definition.format(number, "shell()" if number == 29 else "...") for number in range(30)]
    table = ", ".join(f"each{number}" for number in range(30))
    write(scratch, "\n".join([*steps, f"def run():\n    for step in [{table}]: {call}"]), "tools.run()")
    assert scratch.findings() == [("shell", "views.py", 5)]


def test_a_callback_that_an_exempt_module_runs_is_allowed(scratch):
    write(scratch, "from sandbox import confined", "tools.confined(tools.shell)")
    policy = POLICY.replace("indirect", 'outside = ["sandbox"], indirect')
    scratch.write({"sandbox.py": "def confined(action):\n    action()\n", "provenance-audit.toml": policy})
    assert scratch.findings() == []
