"""The format of saved values: compressed JSON that can name only listed dataclasses, and so cannot run code.

A tuple is a JSON array. Any other value that JSON lacks is an object with one key, which says what it is. A large value
is a part of its own, named by its SHA-256, so that a table is written once however many edits and plans share it.
"""

import datetime
import hashlib
import io
import json
import zlib
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

LONG_TUPLE = 200
_PLAIN = {str, float, int, bool, type(None)}
_TIMES: dict[str, Any] = {"datetime": datetime.datetime, "date": datetime.date, "time": datetime.time}
_COLLECTIONS = {"list": list, "set": set, "frozenset": frozenset}
_ARRAY_MARK = b"\x93NUMPY"

Parts = dict[str, bytes]


@dataclass(frozen=True)
class Packed:
    """A value as it is stored: the digest of its top part, and every part that it needs."""

    digest: str
    parts: Parts


def digest_of(body: bytes) -> str:
    """Return the name of a part, which also shows whether the part has been damaged."""
    return hashlib.sha256(body).hexdigest()


class Packer:
    """Packs and unpacks immutable values, and remembers large ones so that none is packed twice."""

    def __init__(self, kinds: Iterable[type], large: tuple[type, ...]) -> None:
        self._kinds = {kind.__name__: kind for kind in kinds}
        self._fields = {kind: tuple(part.name for part in fields(kind)) for kind in self._kinds.values()}
        self._large = (np.ndarray, *large)
        self._known: dict[str, tuple[Any, Packed]] = {}
        self._digests: dict[int, str] = {}

    def pack(self, value: Any) -> Packed:
        """Return a value's parts. Raises TypeError if it holds something that the format lacks."""
        known = self._known.get(self._digests.get(id(value), ""))
        if known and known[0] is value:
            return known[1]
        parts: Parts = {}
        if isinstance(value, np.ndarray):
            np.save(buffer := io.BytesIO(), value, allow_pickle=False)
            raw = buffer.getvalue()
        else:
            raw = json.dumps(self._written(value, parts), separators=(",", ":")).encode()
        body = zlib.compress(raw, 1)
        digest = digest_of(body)
        return self._remember(value, Packed(digest, {**parts, digest: body}))

    def unpack(self, packed: Packed) -> Any:
        """Return the value that was packed. A part that occurs twice gives the very same object."""
        return self._unpack(packed.digest, packed.parts, {})

    def keep_only(self, digests: Collection[str]) -> None:
        """Forget every other part, to free its memory."""
        self._known = {digest: known for digest, known in self._known.items() if digest in digests}
        self._digests = {id(value): digest for digest, (value, _) in self._known.items()}

    def _remember(self, value: Any, packed: Packed) -> Packed:
        self._known[packed.digest], self._digests[id(value)] = (value, packed), packed.digest
        return packed

    def _member(self, value: Any, parts: Parts) -> Any:
        if type(value) in _PLAIN or (type(value) is tuple and _PLAIN.issuperset(map(type, value))):
            return value
        if isinstance(value, self._large) or (type(value) is tuple and len(value) > LONG_TUPLE):
            packed = self.pack(value)
            parts.update(packed.parts)
            return {"part": packed.digest}
        return self._written(value, parts)

    def _written(self, value: Any, parts: Parts) -> Any:
        name = type(value).__name__
        if names := self._fields.get(type(value)):
            return {name: {each: self._member(getattr(value, each), parts) for each in names}}
        if isinstance(value, tuple):
            return [self._member(each, parts) for each in value]
        if isinstance(value, Mapping):
            return {"map": [self._member(tuple(value), parts), [self._member(each, parts) for each in value.values()]]}
        if name in _COLLECTIONS:
            return {name: [self._member(each, parts) for each in value]}
        if name in _TIMES:
            return {name: value.isoformat()}
        if isinstance(value, np.generic):
            return value.item()
        raise TypeError(f"A {name} cannot be saved.")

    def _unpack(self, digest: str, stored: Parts, used: Parts) -> Any:
        if digest not in self._known:
            parts, raw = {digest: stored[digest]}, zlib.decompress(stored[digest])
            if raw.startswith(_ARRAY_MARK):
                value = np.load(io.BytesIO(raw), allow_pickle=False)
            else:
                value = self._read(json.loads(raw), stored, parts)
            self._remember(value, Packed(digest, parts))
        value, packed = self._known[digest]
        used.update(packed.parts)
        return value

    def _read(self, data: Any, stored: Parts, used: Parts) -> Any:
        if type(data) is list:
            is_flat = _PLAIN.issuperset(map(type, data))
            return tuple(data if is_flat else (self._read(each, stored, used) for each in data))
        if type(data) is not dict:
            return data
        ((name, content),) = data.items()
        if name == "part":
            return self._unpack(content, stored, used)
        if name == "map":
            return dict(zip(*self._read(content, stored, used), strict=True))
        if name in _COLLECTIONS:
            return _COLLECTIONS[name](self._read(content, stored, used))
        if name in _TIMES:
            return _TIMES[name].fromisoformat(content)
        return self._kinds[name](**{each: self._read(value, stored, used) for each, value in content.items()})
