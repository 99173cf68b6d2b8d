"""What a query can read of a project, and so what an edit can change."""

# Something in the project that an edit can change: a file's path and a name in it ("" for the file as a
# whole), or a field of `Summary` or "module", and a name.
Input = tuple[str, str]


ANYTHING: Input = ("", "")
CHECKPOINT = "?"  # with its name: see `resolve/core/checkpoints.py`
ANY_FILE = "any "  # before a field of `Summary`: whether a file has the name there, and not which
ALL_NAMES = "*"  # with a field of `Summary`: whichever name is added to it or dropped

# What a query can read of a file, beside a top-level name: see `World.note`.
EVERY_EDIT = "*"  # what any edit can change, such as line numbers


USES = "."  # before a name: the code that calls it, stores it, fills it or derives from it


BODY = "{"  # before the qualified name of an outermost function: what others see of its body

# The rest are for searches that read code forwards, which any edit nearby can lead elsewhere.
TEXT = "<"  # before the qualified name of a scope that no function is around: all its text
WORDS = "'"  # before a name: each outermost function and top-level statement that spells it
OPERATORS = "+"  # before the `method` of an `Operation`: each of those that holds one
