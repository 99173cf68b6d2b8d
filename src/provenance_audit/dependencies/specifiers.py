"""Version ranges as Poetry, Pipenv and conda write them, turned into those of PEP 440."""

import re

_CLAUSE = re.compile(r"(\^|~=?|[<>!]=?|={0,3}) *v?(\d[\w.!+*-]*)", re.ASCII)
_EXACT = re.compile(r"===?(v?\d[\w.!+-]*)", re.ASCII)


def exact_version(specifier: str) -> str | None:
    """The one version that a range admits, if it names one."""
    matches = (_EXACT.fullmatch(clause) for clause in specifier.split(","))
    return next((match[1] for match in matches if match), None)


def from_poetry(text: object) -> str:
    """Pipenv's ranges are among these. Alternatives, which PEP 440 cannot say, admit anything."""
    if not isinstance(text, str) or "|" in text:
        return ""
    return ",".join(_clause(operator, version) for operator, version in _CLAUSE.findall(text))


def from_conda(text: str) -> str:
    """From what follows the name. `=1.2` is any 1.2, and a build may follow the version."""
    if match := re.fullmatch(r"=? *(\d[\d.]*?)\.?\*?(?:[= ].*)?", text.strip()):
        return f"=={match[1]}.*"
    return from_poetry(re.sub(r"(?<=\d)=.*", "", text))


def _clause(operator: str, version: str) -> str:
    if operator in ("", "="):
        return f"=={version}"
    if operator not in ("^", "~"):
        return operator + (version if operator in ("==", "!=") else version.removesuffix(".*"))
    numbers = [int(part[:9]) for part in re.findall(r"\d+", re.split(r"[^\d.]", version)[0])]
    last = len(numbers) - 1
    held = min(1, last) if operator == "~" else next((at for at, n in enumerate(numbers) if n), last)
    limit = ".".join(map(str, [*numbers[:held], numbers[held] + 1]))
    return f">={version.removesuffix('.*')},<{limit}"
