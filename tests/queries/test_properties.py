"""On seeded random projects, each query agrees with its reverse."""

import random

import pytest

from provenance_audit import find_definition, find_references, trace

MODULES = 4
_IMPORTS = (
    ("from pkg.m{0} import {1}", "{1}"),
    ("from .m{0} import {1} as other_{2}", "other_{2}"),
    ("from pkg import {1}", "{1}"),
    ("import pkg.m{0}", "pkg.m{0}.{1}"),
    ("import pkg.m{0} as n{2}", "n{2}.{1}"),
    ("from pkg import m{0}\nalias_{2} = m{0}.{1}", "alias_{2}"),
)


def random_project(chance):
    """The files, and by handle the number of calls that the code makes of each function."""
    files = {"pkg/__init__.py": "".join(f"from .m{number} import *\n" for number in range(MODULES))}
    calls = {f"pkg.m{number}.f{number}": 0 for number in range(MODULES)}
    for number in range(MODULES):
        header, body = [], []
        for use in range(5):
            target = chance.choice([other for other in range(MODULES) if other != number])
            name = chance.choice([f"f{target}", f"C{target}"])
            statement, spelled = (
                part.format(target, name, f"{number}{use}") for part in chance.choice(_IMPORTS)
            )
            header.append(statement)
            if name.startswith("f"):
                body.append(f"{spelled}({chance.choice(['None', 'len'])})")
                calls[f"pkg.m{target}.{name}"] += 1
            else:
                body.append(chance.choice([f"{spelled}().run()", f"held = {spelled}(); held.size"]))
        base = f"(m{number - 1}.C{number - 1})" if number % 2 else ""
        header.append(f"from pkg import m{max(number - 1, 0)}")
        lines = [*header, f"def f{number}(callback):", *(f"    {line}" for line in [*body[:3], "callback()"])]
        lines += [
            f"class C{number}{base}:",
            "    def __init__(self):",
            "        self.size = 1",
            "    def run(self):",
        ]
        files[f"pkg/m{number}.py"] = "\n".join([*lines, *(f"        {line}" for line in body[3:]), ""])
    return files, calls


@pytest.fixture(params=range(3))
def project(request, scratch):
    files, calls = random_project(random.Random(request.param))
    scratch.write(files)
    where = {"project": scratch.root, "no_env": True}
    handles = list(trace("pkg", "members", max_depth=3, max_nodes=1000, **where).nodes)
    return where, handles, calls


def test_each_reference_leads_back_by_definition(project):
    where, handles, calls = project
    for handle in [*calls, *random.Random(0).sample(handles, 4), "pkg.m0.C0.size"]:
        found = find_references(handle, **where)
        if handle in calls:
            assert sum(use.kind == "call" for use in found.references) == calls[handle]
        for use in found.references:
            definitions = find_definition(f"{use.path}:{use.line}:{use.column}", **where).definitions
            assert found.handle in [definition.handle for definition in definitions], use


@pytest.mark.parametrize(
    ("edge", "reverse"), [("callees", "callers"), ("imports", "imported_by"), ("superclasses", "subclasses")]
)
def test_an_edge_is_the_inverse_of_its_reverse(project, edge, reverse):
    where, handles, _ = project

    def pairs(kind):
        graph = trace([*handles, "builtins.len"], kind, max_depth=1, max_nodes=1000, **where)
        return {(found.source, found.target) for found in graph.edges}

    assert pairs(edge)
    assert pairs(edge) == {(target, source) for source, target in pairs(reverse)}
