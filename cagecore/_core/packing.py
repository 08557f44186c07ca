"""Results as bytes, for the store: pickled without loss, and small."""

import io
import lzma
import pickle
from typing import Any

import numpy as np

_FILTERS = [{"id": lzma.FILTER_LZMA2, "preset": 1, "dict_size": 1 << 18}]  # higher presets gain little
_NARROWER = {np.dtype(np.int64): (np.int8, np.int16), np.dtype(np.float64): (np.float32,)}


class _Packer(pickle.Pickler):
    def reducer_override(self, value: Any) -> Any:
        """An array goes in the narrowest type that holds it exactly."""
        if type(value) is np.ndarray and value.flags.c_contiguous:
            for narrower in _NARROWER.get(value.dtype, ()):
                with np.errstate(over="ignore"):
                    narrow = value.astype(narrower)
                if np.array_equal(narrow, value):
                    return _widen, (narrow.tobytes(), narrow.dtype.str, value.shape, value.dtype.str)
        return NotImplemented


def _widen(content: bytes, narrow: str, shape: tuple[int, ...], wide: str) -> Any:
    return np.frombuffer(content, narrow).reshape(shape).astype(wide)


def pack(value: Any) -> bytes:
    pickled = io.BytesIO()
    _Packer(pickled, pickle.HIGHEST_PROTOCOL).dump(value)
    return lzma.compress(pickled.getbuffer(), check=lzma.CHECK_CRC32, filters=_FILTERS)


def unpack(packed: bytes) -> Any:
    """Raises `lzma.LZMAError` where the bytes are damaged."""
    return pickle.loads(lzma.decompress(packed))
