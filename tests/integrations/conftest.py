import os
import shutil

import pytest
from support.scratch import Scratch
from support.tools import CHECKOUT

_RELEASED = (
    "pyproject.toml",
    "README*",
    "LICEN?E*",
    "action.yml",
    ".pre-commit-hooks.yaml",
    "src",
    "templates",
)


@pytest.fixture(scope="session")
def release(tmp_path_factory):
    """A git repository of this project as it stands on disk, committed or not."""
    copy = Scratch(tmp_path_factory.mktemp("release"))
    for source in (path for pattern in _RELEASED for path in CHECKOUT.glob(pattern)):
        if source.is_dir():
            shutil.copytree(source, copy.root / source.name, ignore=shutil.ignore_patterns("__pycache__"))
        else:
            shutil.copy(source, copy.root)
    copy.commit()
    return copy.root


@pytest.fixture
def variables():
    """This process's variables, without those that name an environment, a repository or a CI run."""
    unwanted = ("VIRTUAL_ENV", "CONDA_", "PYTHON", "GIT_", "GITHUB_", "INPUT_", "RUNNER_")
    return {name: value for name, value in os.environ.items() if not name.startswith(unwanted)}


@pytest.fixture
def shop(scratch):
    """A committed project that keeps its rule. Only its mock environment has the library."""
    client = "class Client:\n    def get(self, url): ...\n"
    scratch.install("shopclient", "1.2", {"shopclient/__init__.py": client})
    scratch.write(
        {
            "pyproject.toml": """\
                [project]
                name = "shop"
                dependencies = ["shopclient"]

                [[tool.provenance-audit.rules]]
                name = "http-in-net"
                forbid = ["shopclient"]
                outside = ["shop.net"]
                """,
            "shop/__init__.py": "",
            "shop/net.py": "import shopclient\n\nclient = shopclient.Client()\n",
        }
    )
    scratch.commit()
    return scratch
