"""The package as a user gets it, away from the checkout."""

import subprocess
import sys

from support.tools import installs

from provenance_audit.reports.catalogue import FORMATS


@installs
def test_a_wheel_built_from_a_git_url_has_the_schemas_and_writes_every_report(
    release, shop, variables, tmp_path
):
    def run(*command):
        return subprocess.run(command, cwd=shop.root, env=variables, check=True)

    venv = tmp_path / "installed"
    run(sys.executable, "-m", "venv", venv)
    programs = venv / ("Scripts" if sys.platform == "win32" else "bin")
    run(programs / "pip", "wheel", "--quiet", "--no-deps", "-w", tmp_path, f"git+{release.as_uri()}")
    run(programs / "pip", "install", "--quiet", "--no-compile", *tmp_path.glob("*.whl"))

    reports = (f"--report={name}={tmp_path / 'reports' / name}" for name in FORMATS)
    run(programs / "provenance-audit", "--env", shop.env, *reports)

    for name in FORMATS:
        assert (tmp_path / "reports" / name).read_text(encoding="utf-8") == shop.run("--format", name).stdout
    schemas = sorted(file.name for file in venv.rglob("provenance_audit/schemas/*"))
    assert schemas == ["policy.schema.json", "report.schema.json"]
