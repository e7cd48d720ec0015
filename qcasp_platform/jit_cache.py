"""numba's disk cache, in which whatever cannot be read or saved is a miss."""

import contextlib
import functools
import hashlib
import logging
import pickle
from typing import Any

from numba.core.caching import FunctionCache, IndexDataCacheFile

_log = logging.getLogger("qcasp_platform")


class ForgivingCache(FunctionCache):  # type: ignore[misc]
    def __init__(self, function: Any) -> None:
        super().__init__(function)
        stamp = self._impl.locator.get_source_stamp()
        self._cache_file = _SealedFiles(self.cache_path, self._impl.filename_base, stamp)

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except Exception:  # a damaged pickle can raise anything
            with contextlib.suppress(OSError):
                self.flush()  # saving reads the index first
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        try:
            super().save_overload(signature, compiled)
        except Exception as error:
            _announce_unsaved(getattr(error, "strerror", None) or type(error).__name__)


class _SealedFiles(IndexDataCacheFile):  # type: ignore[misc]
    """Damaged machine code can crash the process, so each file carries a checksum.

    It also says what it was compiled for. numba saves the index first, so after a failed save
    that can point to a file of other types or of older source.
    """

    def save(self, key: Any, data: Any) -> None:
        content = self._dump((self._label(key), data))
        super().save(key, (hashlib.sha256(content).digest(), content))

    def load(self, key: Any) -> Any:
        if (sealed := super().load(key)) is None:
            return None
        checksum, content = sealed
        if hashlib.sha256(content).digest() != checksum:
            return None
        label, data = pickle.loads(content)
        return data if label == self._label(key) else None

    def _label(self, key: Any) -> tuple[Any, ...]:
        return self._version, self._source_stamp, key


@functools.cache
def _announce_unsaved(cause: str) -> None:
    _log.info(
        f"Compiled code could not be saved ({cause.lower()}), so the next run compiles again; "
        "set NUMBA_CACHE_DIR to a folder that can keep it."
    )
