"""What uv's messages mean. It has no other way to say why it failed; the tests hold each pattern to it."""

import re
from typing import NamedTuple

from provenance_audit.dependencies.fetching.failures import Failure
from provenance_audit.dependencies.markers import PythonVersion

_SLOW = r"timed out|network timeout"
_DOWN = rf"{_SLOW}|error sending request|Request failed after"
_KINDS = (
    (Failure.HASH, r"[Hh]ash mismatch|hash algorithm|[Ii]nsecure hash"),
    (
        Failure.INDEX,
        r"network was disabled|Network connectivity is disabled|could not be queried|returned a 40\d",
    ),
    (
        Failure.INDEX,
        rf"{_DOWN}|HTTP status|error decoding response",
    ),
    (
        Failure.DAMAGED,
        r"Failed to (?:extract|install|unzip)|wheel is invalid|invalid (?:package format|metadata)",
    ),
    (Failure.UNKNOWN, r"Because [\w.-]+ was not found in|Because there (?:is no version|are no versions) of"),
    (Failure.NO_WHEEL, r"ha(?:s|ve) no (?:usable wheels|wheels with a matching)"),
    (Failure.CONFLICT, r"No solution found|URL dependency"),
)
_WITHOUT_WHEEL = re.compile(r"(?:Wheels are (?:required|available) for|only found wheels for) `([\w.-]+)`")
_UNKNOWN_NAME = re.compile(r"Because ([\w.-]+) was not found in|no versions? of ([\w.-]+)")
_PLATFORMS = {
    r"manylinux\w*_x86_64": "x86_64-manylinux_2_40",
    r"manylinux\w*_aarch64": "aarch64-manylinux_2_40",
    r"win_amd64": "x86_64-pc-windows-msvc",
    r"macosx\w*_(?:arm64|universal2)": "aarch64-apple-darwin",
    r"macosx\w*_x86_64": "x86_64-apple-darwin",
}
_LOGGED = re.compile(r"(?:DEBUG|TRACE|INFO|WARN|warning:|Using \w*Python|Resolved \d+) ")


class Target(NamedTuple):
    """What a wheel is chosen for."""

    python: PythonVersion
    platform: str = ""  # this machine's


class Complaint:
    def __init__(self, output: str) -> None:
        self._output = output
        lines = [line.strip() for line in output.splitlines() if not _LOGGED.match(line)]
        self.text = " ".join(" ".join(lines).split())

    @property
    def kind(self) -> Failure:
        return next((kind for kind, pattern in _KINDS if re.search(pattern, self.text)), Failure.INDEX)

    @property
    def cause(self) -> str:
        """For people, without advice on uv's own options."""
        text = re.sub(r"^error: (?:No solution found when resolving dependencies:? cause: )?", "", self.text)
        text = re.sub(r" hint: (?:(?! hint: ).)*`--(?:(?! hint: ).)*", "", text).replace(" cause: ", ": ")
        return text if len(text) < 900 else f"{text[:450]} ... {text[-450:]}"

    @property
    def is_outage(self) -> bool:
        return re.search(_DOWN, self.text) is not None

    @property
    def is_timeout(self) -> bool:
        return re.search(_SLOW, self.text) is not None

    @property
    def from_addresses(self) -> list[str]:
        """What a wheel requires by URL."""
        return re.findall(r"Package `([\w.-]+)` was included as a URL dependency", self.text)

    @property
    def without_wheel(self) -> list[str]:
        return list(dict.fromkeys(_WITHOUT_WHEEL.findall(self.text)))

    @property
    def unknown_names(self) -> list[str]:
        return list(dict.fromkeys(map("".join, _UNKNOWN_NAME.findall(self.text))))

    @property
    def unsafe_path(self) -> str | None:
        """uv leaves such a file out and goes on."""
        found = re.search(r"Skipping unsafe file name: (.*)", self._output)
        return found[1] if found else None

    @property
    def avoided(self) -> list[str]:
        """The distributions for whose sake the resolver went back to an older version of another."""
        return list(dict.fromkeys(re.findall(r"unit propagation conflict of ([\w.-]+)", self._output)))

    def other_target(self, target: Target) -> Target | None:
        """One for which this release does have a wheel. Its Python files are as good to read."""
        minors = re.findall(r"`cp3(\d+)\w*`", self.text.partition("only found wheels")[2])
        minors += re.findall(r"(?:depends on|requires) Python ?>=? ?3\.(\d+)", self.text)
        if others := {int(minor) for minor in minors} - {target.python[1]}:
            return target._replace(
                python=(3, min(others, key=lambda minor: (abs(minor - target.python[1]), minor)))
            )
        offered = self.text.partition("Wheels are available")[2]
        platforms = (name for tag, name in _PLATFORMS.items() if re.search(f"`{tag}`", offered))
        return next((target._replace(platform=name) for name in platforms if name != target.platform), None)
