import textwrap

import pytest


@pytest.fixture
def versions(scratch, index):
    """Installs acme 1.0 and offers 2.0. Each is the text of its `__init__.py`, or its files."""

    def files(written):
        named = {"acme/__init__.py": written} if isinstance(written, str) else written
        return {path: textwrap.dedent(text) for path, text in named.items()}

    def versions(old, new):
        scratch.install("acme", "1.0", files(old))
        index.add("acme", "1.0", files(old))
        index.add("acme", "2.0", files(new))
        scratch.write({"requirements.txt": "acme==1.0\n"})

    return versions
