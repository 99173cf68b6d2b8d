"""Generated code of each hostile shape, at any size. Each ends in a call that belongs to httpx."""


def _lines(first, line, size, last):
    return (
        "\n".join(["import httpx", first, *(line.format(i=i, p=i - 1) for i in range(1, size)), last]) + "\n"
    )


def aliases(size):
    return _lines("a0 = httpx.Client()", "a{i} = a{p}", size, f"a{size - 1}.get('u')")


def local_aliases(size):
    return _lines("def f():\n a0 = httpx.Client()", " a{i} = a{p}", size, f" a{size - 1}.get('u')")


def helpers(size):
    return _lines(
        "def f0(): return httpx.Client()", "def f{i}(): return f{p}()", size, f"f{size - 1}().get('u')"
    )


def parameters(size):
    return _lines("def f0(x): x.get('u')", "def f{i}(x): f{p}(x)", size, f"f{size - 1}(httpx.Client())")


def doubling(size):
    line = "def f{i}(x): return f{p}(f{p}(x)) if x else f{p}([x])"
    return _lines("def f0(x): return x", line, size, f"f{size - 1}(1).real()\nhttpx.Client().get('u')")


def method_chain(size):
    return "import httpx\nhttpx.Client()" + ".copy()" * size + ".get('u')\n"


def long_sum(size):
    return "import httpx\nx = 1\n(" + " + ".join(["x"] * size) + ").bit_length()\nhttpx.Client().get('u')\n"


def brackets(size):
    return "import httpx\n" + "(" * min(size, 190) + "httpx.Client()" + ")" * min(size, 190) + ".get('u')\n"


def branches(size):
    return _lines("if n == 0: c = httpx.Client()", "elif n == {i}: c = [{i}]; v{i} = 1", size, "c.get('u')")


def conditions(size):
    return _lines("c = httpx.Client()", "if n == {i}: c = c.copy(); v{i} = 1", size, "c.get('u')")


def class_cycle(size):
    line = "class C{i}(C{p}):\n def m(self): return super().m()"
    return _lines(
        f"class C0(C{size - 1}): ...", line, size, f"C{size - 1}().m().x()\nhttpx.Client().get('u')"
    )


def table(size):
    rows = "".join(f"({i}, 'r{i}', {i}.5),\n" for i in range(size))
    return f"import httpx\nROWS = [\n{rows}]\nROWS[0].count(1)\nhttpx.Client().get('u')\n"


def table_of_calls(size):
    rows = "".join(f"Row({i}, 'r{i}'),\n" for i in range(size))
    head = "import httpx\nclass Row:\n def __init__(self, a, b): self.b = b; b.strip()\n"
    return f"{head}ROWS = [\n{rows}]\nROWS[0].b.strip()\nhttpx.Client().get('u')\n"


def fills(size):
    return _lines("pool = [httpx.Client()]", "pool.append({i})", size, "for each in pool: each.get('u')")


SHAPES = (
    *(aliases, local_aliases, helpers, parameters, doubling, method_chain, long_sum),
    *(brackets, branches, conditions, class_cycle, table, table_of_calls, fills),
)
