"""Runs uv. It gets neither the project's files nor its folder, and no name that is a path or a URL."""

import re
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from provenance_audit.dependencies.fetching.complaints import Complaint, Target
from provenance_audit.dependencies.fetching.failures import Failure, FetchError
from provenance_audit.dependencies.fetching.index_settings import IndexSettings
from provenance_audit.dependencies.locked.lock import Pin
from provenance_audit.dependencies.markers import PythonVersion, newest_patch
from provenance_audit.dependencies.requirement import NAME, Requirement
from provenance_audit.errors import AuditError

_LONGEST_SECONDS = 900  # for an index that keeps sending, but too slowly
_TARGETS_TRIED = 3
_SPECIFIER = re.compile(r"[\w.,!+*<>=~-]*", re.ASCII)
_ADVICE = {
    Failure.HASH: "the file's hash is not the pinned one",
    Failure.UNKNOWN: "the index that your pip or uv is set up for does not have it",
    Failure.DAMAGED: "its wheel is damaged",
    Failure.INDEX: "the index did not give it",
}


class Resolution(NamedTuple):
    versions: dict[str, str] | None  # None if it failed
    complaint: Complaint


class Installer:
    def __init__(self, work: Path, python: PythonVersion, settings: IndexSettings) -> None:
        self._work = work
        self._target = Target(python)
        self._settings = settings
        self._program = _find_uv()
        # uv looks upward for settings, and the cache may lie in the checkout. These end the search.
        (work / "pyproject.toml").write_text("[tool.uv.workspace]\n[tool.uv]\n", encoding="utf-8")

    def unpack(self, pin: Pin) -> Path:
        """A site-packages folder with this wheel alone, until the work folder goes."""
        prefix = Path(tempfile.mkdtemp(dir=self._work))
        line = " --hash=".join([f"{pin.name}=={pin.version}", *pin.hashes])
        arguments = ["install", "--no-deps", f"--prefix={prefix}", "--link-mode=hardlink"]
        arguments += ["--no-compile-bytecode", f"--requirements={self._listed([line])}"]
        arguments += ["--verify-hashes", "--no-require-hashes"]
        target = self._target
        for _ in range(_TARGETS_TRIED):
            done, complaint = self._run(arguments, target, log="uv_extract=warn")
            if done or (other := complaint.other_target(target)) is None:
                break
            target = other
        subject = f"cannot fetch {pin.name} {pin.version}"
        if path := complaint.unsafe_path:
            message = f"{subject}: its wheel holds a path that leaves its folder, {path[:200]}"
            raise FetchError(Failure.DAMAGED, [pin.name], message)
        if done and (found := next(prefix.glob("**/site-packages/*.dist-info"), None)):
            return found.parent
        # Whatever kept another target's wheel from being chosen, there is none for this one.
        lacks_wheel = target != self._target and complaint.kind not in _ADVICE
        raise self.error(subject, [pin.name], complaint, Failure.NO_WHEEL if lacks_wheel else None)

    def resolve(
        self,
        wanted: Iterable[Requirement],
        *,
        limits: Iterable[Requirement] = (),
        excluded: Iterable[str] = (),
        preferred: Mapping[str, str] | None = None,
        alone: bool = False,
    ) -> Resolution:
        """`alone` is without what they require."""
        # uv keeps the versions that it finds in the file that it is to write, where it can.
        output = self._listed([f"{name}=={version}" for name, version in (preferred or {}).items()])
        arguments = ["compile", self._listed(map(as_line, wanted)), f"--output-file={output}"]
        arguments += ["--no-header", "--no-annotate", "--strip-extras", "--no-deps" if alone else "--deps"]
        if lines := [as_line(limit._replace(extras=frozenset())) for limit in limits]:
            arguments.append(f"--constraints={self._listed(lines)}")
        if names := sorted(excluded):
            arguments.append(f"--excludes={self._listed(names)}")
        done, complaint = self._run(arguments, self._target, log="uv_resolver=debug")
        pins = re.findall(r"(?m)^([\w.-]+)==([\w.!+-]+)", Path(output).read_text(encoding="utf-8"))
        return Resolution(dict(pins) if done else None, complaint)

    def error(
        self, subject: str, names: Iterable[str], complaint: Complaint, kind: Failure | None = None
    ) -> FetchError:
        kind = kind or complaint.kind
        lines = [f"{subject}: {_ADVICE[kind]}" if kind in _ADVICE else subject, complaint.cause]
        if complaint.is_timeout:
            lines.append("for an index that is only slow, set UV_HTTP_TIMEOUT to more seconds")
        message = self._settings.without_secrets("\n".join(lines))
        return FetchError(kind, names, message, is_outage=complaint.is_outage)

    def _listed(self, lines: Iterable[str]) -> str:
        handle, path = tempfile.mkstemp(".txt", dir=self._work)
        with open(handle, "w", encoding="utf-8") as file:
            file.writelines(f"{line}\n" for line in lines)
        return path

    def _run(self, arguments: Sequence[str], target: Target, log: str) -> tuple[bool, Complaint]:
        command = [self._program, "pip", *arguments, *self._settings.flags, "--no-build", "--no-sources"]
        command += [f"--python={sys.executable}", f"--python-version={newest_patch(target.python)}"]
        command += [f"--python-platform={target.platform}"] * bool(target.platform)
        command += [f"--cache-dir={self._work / 'uv'}", "--no-python-downloads", "--color=never"]
        try:
            done = subprocess.run(
                command,
                cwd=self._work,
                env=self._settings.variables | {"RUST_LOG": log, "UV_NO_WRAP": "1"},
                stdin=subprocess.DEVNULL,
                capture_output=True,
                timeout=_LONGEST_SECONDS,
            )
        except subprocess.TimeoutExpired:
            return False, Complaint(f"the download timed out after {_LONGEST_SECONDS // 60} minutes")
        except OSError as error:
            raise AuditError(f"cannot fetch: uv could not be run: {error.strerror}") from None
        return done.returncode == 0, Complaint(done.stderr.decode(errors="replace"))


def as_line(requirement: Requirement) -> str:
    """Its marker was weighed already. Only characters that cannot make it a location are let through."""
    words = (requirement.name, *requirement.extras)
    if not all(re.fullmatch(NAME, word) for word in words) or not _SPECIFIER.fullmatch(requirement.specifier):
        message = f"cannot fetch {requirement.name[:80]!r}: it is not a valid requirement"
        raise FetchError(Failure.UNKNOWN, [requirement.name], message)
    extras = f"[{','.join(sorted(requirement.extras))}]" if requirement.extras else ""
    return f"{requirement.name}{extras}{requirement.specifier}"


def _find_uv() -> str:
    try:
        from uv import find_uv_bin

        return find_uv_bin()
    except (ImportError, FileNotFoundError):
        raise AuditError("cannot fetch: uv is missing; install provenance-audit again") from None
