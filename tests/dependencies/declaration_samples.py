"""Each format, with what it declares written as `name kind file:line`."""

FORMATS = {
    "PEP 621 and 735": (
        {
            "pyproject.toml": """\
            [project]
            dependencies = [
                "A.b_c[x]>=1; os_name == 'nt'",  # "not-this"
                "d @ git+https://example.invalid/d.git",
            ]
            optional-dependencies = { fast = ["e"], Type_Checking = ["f"] }
            [dependency-groups]
            release = ["g", { include-group = "other" }]
            [build-system]
            requires = ["h"]
            """
        },
        "a-b-c RUNTIME :3, d RUNTIME :4, e EXTRA :6, f DEV :6, g DEV :8, h BUILD :10",
    ),
    "Poetry": (
        {
            "pyproject.toml": """\
            [tool.poetry.dependencies]
            python = "^3.11"
            a = [{ version = "1", python = "<3.12" }, { version = "2" }]
            b = { version = "*", optional = true }
            c = { version = "*", optional = true }
            [tool.poetry.dependencies."d.e"]
            path = "../d"
            [tool.poetry.extras]
            fast = ["B"]
            docs = ["c"]
            [tool.poetry.dev-dependencies]
            f = "*"
            """
        },
        "a RUNTIME :3, b EXTRA :4, c DEV :5, d-e RUNTIME :6, f DEV :12",
    ),
    "PDM, uv, Hatch and tox": (
        {
            "pyproject.toml": """\
            [tool.pdm.dev-dependencies]
            test = ["a", "-e b @ file:///${PROJECT_ROOT}/b", "-e file:///${PROJECT_ROOT}/x#egg=c"]
            [tool.uv]
            dev-dependencies = ["d"]
            constraint-dependencies = ["no"]
            [tool.hatch.envs.test]
            extra-dependencies = ["e", "f @ {root:uri}/f"]
            """,
            "tox.ini": "[testenv]\ndeps =\n  py3{11,12}: g>=1\n  -r other.txt\n  {[base]deps}\n",
        },
        "a DEV :2, b DEV :2, c DEV :2, d DEV :4, e DEV :7, f DEV :7, g DEV tox.ini:3",
    ),
    "dynamic lists": (
        {
            "pyproject.toml": """\
            [project]
            dynamic = ["dependencies", "optional-dependencies"]
            [tool.setuptools.dynamic]
            dependencies = { file = ["deps.txt"] }
            optional-dependencies.fast = { file = "requirements-fast.txt" }
            """,
            "deps.txt": "a",
            "requirements-fast.txt": "b",
        },
        "a RUNTIME deps.txt:1, b EXTRA requirements-fast.txt:1",
    ),
    "Hatch's hooks and Flit's old table": (
        {
            "pyproject.toml": """\
            [tool.hatch.metadata.hooks.versions]
            dependencies = ["a=={{ version }}"]
            optional-dependencies.fast = ["b"]
            [tool.flit.metadata]
            requires = ["c (>=1)"]
            requires-extra.test = ["d"]
            """,
            "hatch.toml": 'envs.lint.dependencies = ["e"]',
        },
        "a RUNTIME :2, b EXTRA :3, c RUNTIME :5, d DEV :6, e DEV hatch.toml:1",
    ),
    "setup.py with functions and conditions": (
        {
            "setup.py": """\
            def needs():
                found: list = sorted(["a"]) if windows else ["b"]
                found += [*(optional or ["c"])]
                return found
            options = {}
            options.update(install_requires=needs(), tests_require="d", setup_requires=["e"])
            setup(**options)
            """
        },
        "a RUNTIME :2, b RUNTIME :2, c RUNTIME :3, d DEV :6, e BUILD :6",
    ),
    "pip's lines": (
        {
            "requirements.txt": """\
            --index-url https://example.invalid/simple
            a==1 \\
                --hash=sha256:00  # remark
            -e git+https://example.invalid/org/repo.git@v1#egg=b[x]
            git+ssh://git@example.invalid/org/c.git@main
            ./wheels/d_e-1.0-py3-none-any.whl
            -e .[test]
            -e ./libs/f
            g @ https://${TOKEN}@example.invalid/g.zip
            h\t>= 1 ; python_version < "3.12"
            """
        },
        "a RUNTIME :2, b RUNTIME :4, c RUNTIME :5, d-e RUNTIME :6, f RUNTIME :8, g RUNTIME :9, h RUNTIME :10",
    ),
    "a family of requirements files": (
        {
            "requirements/base.txt": "a\n-r production.txt",
            "requirements/production.txt": "-rbase.txt\n-c pins.txt\nb",
            "requirements/pins.txt": "no",
            "requirements/local.txt": "c",
            "requirements-gpu.txt": "d",
            "test_requirements.txt": "e",
            "docs/requirements.txt": "f",
            "requirements-lock.txt": "no",
            "tests/data/requirements.txt": "no !",
        },
        "a RUNTIME requirements/base.txt:1, b RUNTIME requirements/production.txt:3, "
        "c DEV requirements/local.txt:1, d LISTED requirements-gpu.txt:1, "
        "e DEV test_requirements.txt:1, f DEV docs/requirements.txt:1",
    ),
    "pip-compile's output beside its source": (
        {"requirements.in": "a", "requirements.txt": "a==1\nno==1"},
        "a RUNTIME :1",
    ),
    "pip-compile's output alone": (
        {"requirements.txt": "a==1\n    # via\n    #   -r requirements.in\n    #   b\nno==1\n    # via a"},
        "a RUNTIME :1",
    ),
    "an export of the package's own list": (
        {"pyproject.toml": 'project.dependencies = ["a"]', "requirements.txt": "a==1\nno==2"},
        "a RUNTIME :1",
    ),
    "setup.cfg": (
        {
            "setup.cfg": """\
            [options]
            install_requires = a>=1; b
            setup_requires =
            \tc; python_version < "3.12"
            # remark
            \td  # remark
            [options.extras_require]
            test = file: more.txt
            """,
            "more.txt": "e",
        },
        "a RUNTIME :2, b RUNTIME :2, c BUILD :4, d BUILD :6, e DEV more.txt:1",
    ),
    "setup.py": (
        {
            "setup.py": '''\
            base = ["a", f"b=={VERSION}"]
            if windows:
                base.append("c")
            extras = dict(fast=["d"])
            extras["dev"] = extras["fast"] + """
                e
            """.split()
            extras["all"] = sum(extras.values(), [])
            options = {"install_requires": base, "extras_require": {**extras, ":os_name=='nt'": "f"}}
            setuptools.setup(name="shop", **options)
            '''
        },
        "a RUNTIME :1, b RUNTIME :1, c RUNTIME :3, d EXTRA :4, d DEV :4, e DEV :6, f RUNTIME :9",
    ),
    "setup.py that reads files": (
        {
            "setup.py": """\
            def read(name):
                return open(os.path.join(HERE, "deps", name)).read().splitlines()
            with open("README.txt") as f:
                long_description = f.read()
            with open("needs.txt") as f:
                needs = [line.strip() for line in f if line]
            setup(install_requires=needs, extras_require={"fast": read("fast.txt")})
            """,
            "README.txt": "Words, and no requirement.",
            "needs.txt": "a",
            "deps/fast.txt": "b",
        },
        "a RUNTIME needs.txt:1, b EXTRA deps/fast.txt:1",
    ),
    "Pipfile": (
        {"Pipfile": '[[source]]\nname = "x"\n[packages]\nA = "*"\n[dev-packages]\nb = {extras = ["x"]}'},
        "a RUNTIME :4, b DEV :6",
    ),
    "conda": (
        {
            "environment.yml": """\
            dependencies:
              - python=3.12
              - conda-forge::pytorch >=2
              - pip:
                  - "a>=1"
            """
        },
        "torch RUNTIME :3, a RUNTIME :5",
    ),
    "Pixi": (
        {
            "pixi.toml": """\
            dependencies = { python = "3.12", pytorch = "*" }
            target.win-64.pypi-dependencies.a = { version = "*" }
            feature.test.dependencies.b = "*"
            """
        },
        "torch LISTED :1, a LISTED :2, b DEV :3",
    ),
    "locations": (
        {
            "requirements.txt": """\
            git+https://example.invalid/group/subgroup/a.git@feature/x
            git+https://example.invalid/org/b.git@v1#subdirectory=python
            git+https://${TOKEN}@example.invalid/org/mono.git#subdirectory=packages/c/src
            https://example.invalid/org/d/archive/refs/tags/v1-2.zip
            https://example.invalid/org/e/-/archive/main/e-main.tar.gz
            https://example.invalid/org/repo/releases/download/v1/f-1.0%2Bcpu-py3-none-any.whl
            -e git+git@example.invalid:org/g.git
            svn+https://example.invalid/svn/h/trunk@12
            -e ./libs/one
            file:libs/two[x]
            """,
            "libs/one/pyproject.toml": 'tool.poetry.name = "i"',
            "libs/two/setup.py": 'NAME = "j"\nsetup(name=NAME)',
        },
        ", ".join(f"{name} RUNTIME :{line}" for line, name in enumerate("abcdefghij", 1)),
    ),
    "comments that start with via": (
        {"requirements.txt": "a  # via the proxy only\nb  # via a\nc==1  # via the mirror"},
        "a RUNTIME :1, b RUNTIME :2, c RUNTIME :3",
    ),
    "uv's export": (
        {"requirements.txt": "# uv export\na==1\n  # via shop\nno==1\n  # via\n  #   -c pins.txt\n  #   a"},
        "a RUNTIME :2",
    ),
    "pip-compile's output away from its source": (
        {"deps/web.in": "a", "requirements.txt": "#    pip-compile --no-annotate deps/web.in\na==1\nno==1"},
        "a RUNTIME :1",
    ),
    "files that are not pip's": (
        {
            "requirements.txt": "a",
            "requirements-apt.txt": "g++",
            "product_requirements.txt": "The shop must sell.\n1. It must ship too.",
        },
        "a RUNTIME :1",
    ),
    "Poetry beside an empty standard list": (
        {"pyproject.toml": 'project.dependencies = []\ntool.poetry.dependencies.a = "*"'},
        "a RUNTIME :2",
    ),
    "Poetry beside a standard list": (
        {
            "pyproject.toml": """\
            project = { dependencies = ["a"], dynamic = ["optional-dependencies"] }
            [tool.poetry.dependencies]
            a = { source = "mirror" }
            b = { version = "*", optional = true }
            no = "*"
            """
        },
        "a RUNTIME :1, b EXTRA :4",
    ),
    "PDM's locations": (
        {"pyproject.toml": 'tool.pdm.dev-dependencies.dev = ["git+https://x.invalid/x#egg=a", "./b"]'},
        "a DEV :1, b DEV :1",
    ),
    "Hatch's build hooks and overrides": (
        {
            "pyproject.toml": """\
            [tool.hatch]
            build.hooks.custom.dependencies = ["a"]
            build.targets.wheel = { dependencies = ["b"], hooks.mypyc.dependencies = ["c"] }
            envs.hatch-test.dependencies = ["d"]
            envs.hatch-test.overrides.matrix.db.dependencies = [{ value = "e", if = ["pg"] }]
            """
        },
        "a BUILD :2, b BUILD :3, c BUILD :3, d DEV :4, e DEV :5",
    ),
    "tox in other files, and nox": (
        {
            "pyproject.toml": '[tool.tox]\nlegacy_tox_ini = """\n[testenv]\ndeps = a\n"""',
            "setup.cfg": "[testenv:lint]\ndeps =\n  b\n  -r{toxinidir}/tools.txt",
            "tools.txt": "c",
            "noxfile.py": 'def t(session):\n session.install("-e", ".", "d>=1", "-c", "no.txt", silent="no")',
        },
        "a DEV :2, b DEV setup.cfg:3, c DEV tools.txt:1, d DEV noxfile.py:2",
    ),
    "Pipenv's made-up keys": (
        {"Pipfile": '[packages]\ne1839a8 = {path = "."}\n0a1b2c3 = {file = "https://x.invalid/a-1.zip"}'},
        "a RUNTIME :3",
    ),
    "a script block among strings": (
        {
            "main.py": """\
            \"\"\"Strips \'\'\' from text.
            # /// script
            # dependencies = ["no"]
            # ///
            \"\"\"
            # /// script
            # dependencies = ["a"]
            # ///
            """
        },
        "a RUNTIME :7",
    ),
    "a script block": (
        {"main.py": '#!/usr/bin/env python\n# /// script\n# dependencies = [\n#   "a",\n# ]\n# ///\n'},
        "a RUNTIME :4",
    ),
}
