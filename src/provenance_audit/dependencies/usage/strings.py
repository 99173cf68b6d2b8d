"""Tells a string that names a module or a command from one that only has the same word."""

import re

from provenance_audit.dependencies.known_names import EVERYDAY_WORDS

# What stands before a string, or after it, when it is a key, a label or a logger's name.
_BEFORE_DATA = re.compile(
    r"(?:[=!]=|(?<!modules)(?<=[\w\])])\[|\b(?:get|has|set)attr\([^()]*,"
    r"|\b(?:get|pop|setdefault|getLogger|get_logger|print|echo|debug|info|warning|error|_)\("
    r"|\b(?:Column|relationship|Table|Blueprint|filter|values|order_by)\("
    r"|\b(?:(?:verbose_|related_)?name|label|title|help|key|prefix|tags|__tablename__) *= *\[?)\s*$"
)
_AFTER_DATA = re.compile(r"\s*(?:[=!]=|(?:not +)?in\b(?! sys))")
_NOT_A_MODULE = re.compile(r":\d+|\.(?:log|db|json)|(?:\.\w+)*\.(?:txt|csv|md|ya?ml|png|com|org)")
_ASKS_FOR_CODE = re.compile(
    r"(?i)import|module|load|spec|plugin|extension|apps|party|backend|engine|driver|parser|packag|lib|requir"
    r"|resources|metadata|version|broker|cache|storage"
    r"""|run|call|popen|output|exec|which|cmd|command|args|["']-m["']"""
)
_MAX_LEAD_UP = 5000


def string_names_module(text: str, word: str) -> bool:
    """Of a text with a string that starts with the word: not every such string is plainly something else."""
    strings = list(re.finditer(rf"""(["'])(?:\w+\+)?{re.escape(word)}([.:+][^"'\s]*)?\1""", text))
    return not strings or any(_may_name_module(text, string, word) for string in strings)


def _may_name_module(text: str, string: re.Match[str], word: str) -> bool:
    rest, before = string[2] or "", text[max(string.start() - 80, 0) : string.start()]
    if "://" in rest:
        return True
    if _NOT_A_MODULE.fullmatch(rest) or _BEFORE_DATA.search(before) or _AFTER_DATA.match(text, string.end()):
        return False
    if not rest and word in EVERYDAY_WORDS and not _ASKS_FOR_CODE.search(_lead_up(text, string.start())):
        return False
    # A dotted key may name a class, as in Scrapy's settings. With a table as its value, it names a logger.
    return not re.match(r"\s*:\s*\{" if rest else r"\s*:", text[string.end() : string.end() + 80])


def _lead_up(text: str, offset: int) -> str:
    """Its line up to here, and the lines that open the brackets around it."""
    *above, own = text[max(offset - _MAX_LEAD_UP, 0) : offset].split("\n")
    lines, depth = [own], len(own) - len(own.lstrip())
    for line in reversed(above):
        if line.strip() and (indentation := len(line) - len(line.lstrip())) < depth:
            if line.rstrip().endswith(":"):
                break
            lines.append(line)
            depth = indentation
    return "\n".join(lines)
