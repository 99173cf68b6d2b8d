from provenance_audit import find_references


def places(symbol, where):
    return [(use.path, use.line, use.column, use.kind) for use in find_references(symbol, **where).references]


def test_through_re_exports_and_aliases(shop, where):
    shop.write(
        {"late.py": "from shop.app import download\npull = download\npull('u')\nfetch = 1\nprint(fetch)\n"}
    )
    assert places("shop.net.fetch", where) == [
        ("late.py", 1, 22, "import"),
        ("late.py", 2, 8, "reference"),
        ("late.py", 3, 1, "call"),
        ("shop/__init__.py", 1, 18, "import"),
        ("shop/app.py", 2, 18, "import"),
        ("shop/app.py", 2, 27, "import"),
        ("shop/app.py", 7, 12, "call"),
    ]


def test_of_a_library_method_on_any_value(shop, where):
    shop.write({"late.py": "from shop.net import Gateway\nGateway().client.get('u')\n{}.get('u')\n"})
    assert places("httpx.Client.get", where) == [("late.py", 2, 18, "call"), ("shop/net.py", 9, 28, "call")]


def test_of_a_module_under_another_name(shop, where):
    shop.write({"late.py": "import shop.net as n\ndef keep(gateway: 'n.Gateway'): ...\n"})
    assert [place[1:3] for place in places("shop.net", where) if place[0] == "late.py"] == [
        (1, 13),
        (1, 20),
        (2, 20),
    ]
    assert ("late.py", 2, 22, "annotation") in places("Gateway", where)


def test_through_an_alias_of_one_of_two(shop, where):
    shop.write({"late.py": "from shop import net\nkind = net.Base if net else net.Gateway\nkind()\n"})
    assert ("late.py", 3, 1, "call") in places("Gateway", where)


def test_through_aliases_that_branch_at_each_step(shop, where):
    steps = "".join(
        f"a{n + 1} = a{n} if net else b{n}\nb{n + 1} = b{n} if net else a{n}\n" for n in range(40)
    )
    shop.write({"late.py": f"from shop import net\na0 = b0 = net.fetch\n{steps}a40('u')\n"})
    assert ("late.py", 83, 1, "call") in places("fetch", where)


def test_of_an_attribute(where):
    assert places("Base.client", where) == [
        ("shop/net.py", 4, 14, "assignment"),
        ("shop/net.py", 9, 21, "reference"),
    ]


def test_with_no_environment(shop):
    assert places("httpx.Client.get", {"project": shop.root, "no_env": True}) == [
        ("shop/net.py", 9, 28, "call")
    ]
