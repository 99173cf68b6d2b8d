"""Each file's index, from the cache by its content or else built."""

from provenance_audit.index import FileIndex, Mode, UnreadableSource, decode, refused
from provenance_audit.tracing.stamps import read_content
from provenance_audit.tracing.store import Store, digest, tool_digest


def entry_name(content: str, mode: Mode) -> str:
    return digest(tool_digest(), content.encode(), repr(mode).encode())


def cached_index(store: Store, content: str, mode: Mode) -> FileIndex | None:
    return store.read(entry_name(content, mode), FileIndex)


def load_index(store: Store, path: str, mode: Mode) -> tuple[FileIndex, str]:
    """With the digest of the content that it was made from."""
    content, data = read_content(path)
    index = cached_index(store, content, mode)
    if index is None:
        from provenance_audit.index import build_index

        if isinstance(data, UnreadableSource):
            return build_index(refused(str(data)), mode), content
        index = build_index(decode(data, mode.notebook), mode)
        store.write(entry_name(content, mode), index)
    return index, content
