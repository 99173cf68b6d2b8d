import subprocess

import pytest
from support.tools import CHECKOUT, installs, integration_tool


@pytest.fixture
def try_repo(release, shop, variables, tmp_path):
    def run():
        command = [integration_tool("pre-commit"), "try-repo", release, "provenance-audit", "--verbose"]
        home = {"PRE_COMMIT_HOME": str(tmp_path / "pre-commit")}
        return subprocess.run(command, cwd=shop.root, env=variables | home, capture_output=True, text=True)

    return run


def test_the_manifest_is_valid():
    command = [integration_tool("pre-commit"), "validate-manifest", ".pre-commit-hooks.yaml"]
    subprocess.run(command, cwd=CHECKOUT, check=True)


@installs
def test_it_blocks_a_violation_in_a_file_that_is_not_staged(shop, try_repo):
    shop.write(
        {"shop/net.py": "client = {}\n", "shop/cart.py": "from shop import net\n\nnet.client.get('a')\n"}
    )
    shop.commit()
    shop.write({"shop/net.py": "import shopclient\n\nclient = shopclient.Client()\n"})
    shop.git("add", "shop/net.py")
    done = try_repo()
    assert done.returncode == 1
    assert "error[http-in-net]" in done.stdout
    assert "--> shop/cart.py:3:1" in done.stdout


@installs
def test_it_passes_a_clean_project_whose_libraries_are_not_in_the_hooks_environment(shop, try_repo):
    done = try_repo()
    assert done.returncode == 0, done.stdout
    assert "made by pre-commit" in done.stdout
    assert "[missing-dependency]" not in done.stdout
    assert "Passed: no findings." in done.stdout
