"""Records as bytes, for the cache and between processes. Unpacking checks every type, and runs no code."""

import json
from functools import cache
from typing import Any, TypeVar, cast

import msgspec

Record = TypeVar("Record")

# msgpack never uses this byte. It marks JSON, which unlike UTF-8 can hold a file name that is not text.
_AS_JSON = b"\xc1"
_ENCODER = msgspec.msgpack.Encoder()


def pack(record: object) -> bytes:
    try:
        return _ENCODER.encode(record)
    except UnicodeEncodeError:
        return _AS_JSON + json.dumps(msgspec.to_builtins(record, str_keys=True)).encode()


def unpack(data: bytes | memoryview, kind: type[Record]) -> Record:
    """Raises a `ValueError` for anything but a packed record of that kind."""
    try:
        if data[:1] == _AS_JSON:
            return msgspec.convert(json.loads(bytes(data[1:])), kind, str_keys=True)
        record: Record = _decoder(cast(Any, kind)).decode(data)
    except (msgspec.DecodeError, RecursionError) as error:
        raise ValueError(error) from None
    return record


def may_hold(data: bytes, text: str) -> bool:
    """False only if no string of the packed record is that text."""
    return data[:1] == _AS_JSON or text.encode(errors="replace") in data


@cache
def _decoder(kind: Any) -> msgspec.msgpack.Decoder[Any]:
    return msgspec.msgpack.Decoder(kind)
