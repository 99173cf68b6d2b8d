"""`init`: a few rules that hold the line which matters, and let ordinary work pass."""

import random
import tomllib

import pytest

USES_HTTPX = "import httpx\nhttpx.get('u')\n"
USES_DATABASE = "import sqlalchemy\nsqlalchemy.select(1)\n"
ROUTE = "import fastapi\nrouter = fastapi.APIRouter()\n"
OTHER_CODE = {f"shop/{name}.py": "" for name in ("__init__", "cart", "prices", "settings", "main")}


def init(scratch, files):
    """The outcome, and each rule's `outside` by its first forbidden name."""
    scratch.write(OTHER_CODE | files)
    outcome = scratch.run("init", "--no-env")
    assert outcome.status == 0, outcome.stderr
    policy = tomllib.loads((scratch.root / "provenance-audit.toml").read_text(encoding="utf-8"))
    return outcome, {rule["forbid"][0]: rule["outside"] for rule in policy.get("rules", [])}


def broken(scratch, files):
    scratch.write(files)
    outcome = scratch.run("--no-env", "--format", "json")
    assert "warning: " not in outcome.stderr
    return sorted({finding["path"] for finding in outcome.json["findings"] if finding["level"] == "error"})


@pytest.mark.parametrize(
    ("users", "others", "homes"),
    [
        (["shop/gateway.py"], [], ["shop.gateway"]),
        (["shop/__init__.py"], [], ["shop/__init__.py"]),
        (["shop/clients/bank.py"], ["shop/clients/post.py"], ["shop.clients"]),
        (["shop/clients/__init__.py"], ["shop/clients/post.py"], ["shop.clients"]),
        (["shop/adapters/bank/api.py", "shop/adapters/post/api.py"], [], ["shop.adapters"]),
        (["shop/utils/net.py"], ["shop/utils/dates.py"], ["shop.utils.net"]),
        (["shop/pay/bank.py"], ["shop/pay/views.py"], ["shop.pay.bank"]),
        (["gateway/bank.py", "gateway/post.py"], ["gateway/__init__.py"], ["gateway"]),
        ([f"shop/clients/api{number}.py" for number in range(20)], [], ["shop.clients"]),
        (["my tool.py"], [], ["./my tool.py"]),
        (["shop/pay/management/commands/sync.py"], [], ["**/management/commands/"]),
        (["shop/bank.py", "shop/stubs/bank_pb2_grpc.py"], [], ["shop.bank", "**/*_pb2_grpc.py"]),
    ],
    ids=lambda paths: "+".join(paths[:1]),
)
def test_a_home_is_as_wide_as_the_code_that_is_given_over_to_the_library(scratch, users, others, homes):
    _, rules = init(scratch, dict.fromkeys(users, USES_HTTPX) | dict.fromkeys(others, ""))
    assert rules == {"httpx": homes}
    assert broken(scratch, {"shop/new.py": USES_HTTPX}) == ["shop/new.py"]


def test_a_new_feature_may_have_models_like_the_others(scratch):
    features = {f"shop/{name}/views.py": "" for name in ("pay", "stock")}
    _, rules = init(
        scratch, features | {f"shop/{name}/models.py": USES_DATABASE for name in ("pay", "stock")}
    )
    assert rules == {"sqlalchemy": ["shop.*.models"]}
    new = dict.fromkeys(["shop/post/models.py", "shop/post/views.py"], USES_DATABASE)
    assert broken(scratch, new) == ["shop/post/views.py"]


def test_frameworks_get_no_rule(scratch):
    tasks = "import celery, pydantic, django.db\napp = celery.Celery()\n"
    outcome, rules = init(
        scratch, {"shop/tasks.py": tasks, "shop/web.py": ROUTE + "from aiohttp import web\n"}
    )
    assert rules == {}
    assert "with 0 rules" in outcome.stderr


@pytest.mark.parametrize(
    ("today", "new"),
    [
        ({}, "tests/test_store.py"),
        ({}, "shop/tests/helpers.py"),
        ({}, "conftest.py"),
        ({}, "scripts/backfill.py"),
        ({}, "shop/store/refunds.py"),
        ({"shop/pay/migrations/0001_start.py": ""}, "shop/post/migrations/0001_start.py"),
        ({"shop/pay/migrations.py": ""}, "shop/post/migrations.py"),
        ({"db/env.py": "from alembic import context\n"}, "db/versions/a1_start.py"),
    ],
    ids=str,
)
def test_ordinary_work_passes(scratch, today, new):
    init(scratch, {"shop/store/orders.py": USES_DATABASE} | today)
    assert broken(scratch, {new: USES_DATABASE, "shop/new.py": USES_DATABASE}) == ["shop/new.py"]


def test_any_caller_may_catch_the_librarys_errors(scratch):
    init(scratch, {"shop/store/orders.py": USES_DATABASE})
    assert broken(scratch, {"shop/new.py": "from sqlalchemy.exc import IntegrityError\n"}) == []


@pytest.mark.parametrize(
    "code",
    ["from kombu.exceptions import OperationalError\n", "try: import kombu\nexcept ImportError: pass\n"],
)
def test_a_library_that_is_only_caught_or_looked_for_gets_no_rule(scratch, code):
    _, rules = init(scratch, {"shop/mail.py": code})
    assert rules == {}


def test_a_library_that_only_tests_and_migrations_use_gets_no_rule(scratch):
    _, rules = init(scratch, {"tests/test_a.py": USES_HTTPX, "migrations/a1.py": USES_DATABASE})
    assert rules == {}


def test_a_stray_use_is_named_and_allowed_and_the_next_is_refused(scratch):
    clients = {f"shop/clients/{name}.py": USES_HTTPX for name in ("bank", "post", "tax")}
    outcome, rules = init(scratch, clients | {"shop/routes/pay.py": ROUTE + USES_HTTPX})
    assert "httpx is nearly fenced in shop.clients; outside: shop/routes/pay.py:3." in outcome.stderr
    assert rules == {"httpx": ["shop.clients", "shop.routes.pay"]}
    assert broken(scratch, {"shop/routes/new.py": USES_HTTPX}) == ["shop/routes/new.py"]


def test_a_database_that_a_route_uses_gets_a_rule_to_switch_on(scratch):
    outcome, rules = init(
        scratch, {"shop/store/orders.py": USES_DATABASE, "shop/web.py": ROUTE + USES_DATABASE}
    )
    assert "sqlalchemy is nearly fenced in shop.store; outside: shop/web.py:3." in outcome.stderr
    assert rules == {}
    text = (scratch.root / "provenance-audit.toml").read_text()
    switched_on = text[text.index("# [[rules]]") :].replace("# ", "")
    assert broken(scratch, {"provenance-audit.toml": switched_on}) == ["shop/web.py"]


def test_a_library_that_is_spread_out_gets_no_rule_and_a_word(scratch):
    outcome, rules = init(scratch, {f"shop/part{number}.py": USES_HTTPX for number in range(8)})
    assert rules == {}
    assert "httpx (8 files)" in outcome.stderr


def test_the_shell_is_one_rule_with_all_its_ways_in(scratch):
    _, rules = init(scratch, {"shop/runner.py": "import os\nos.system('ls')\n", "shop/env.py": "import os\n"})
    assert rules == {"subprocess": ["shop.runner"]}
    assert broken(scratch, {"shop/new.py": "import subprocess\n"}) == ["shop/new.py"]


def test_there_are_few_rules_and_the_rest_are_named(scratch):
    libraries = ["httpx", "requests", "redis", "pika", "boto3", "stripe", "paramiko", "smtplib"]
    outcome, rules = init(scratch, {f"shop/via_{name}.py": f"import {name}\n" for name in libraries})
    assert len(rules) == 6
    assert "should you want more rules: paramiko (shop.via_paramiko), smtplib" in outcome.stderr


@pytest.mark.parametrize("seed", range(12))
def test_whatever_the_layout_it_passes_as_written(scratch, seed):
    choose = random.Random(seed)
    folders = ["shop", "src", "pay", "utils", "routes", "migrations", "tests", "my-app", "a[1]", "été"]
    names = ["__init__", "models", "views", "client", "main", "do it"]
    files = {
        "/".join([*choose.sample(folders, choose.randint(0, 3)), f"{choose.choice(names)}.py"]): text
        for text in choose.choices(["", "", ROUTE, USES_HTTPX, USES_DATABASE, "import subprocess\n"], k=12)
    }
    init(scratch, files)
    assert broken(scratch, {}) == []


def test_a_declared_library_is_not_taken_for_a_misspelling_where_nothing_is_installed(scratch):
    rule = '[[rules]]\nname = "http"\nforbid = ["httpx"]\n'
    assert broken(scratch, {"provenance-audit.toml": rule, "requirements.txt": "httpx\n", "a.py": ""}) == []
