import numpy as np
from hypothesis import given
from hypothesis.extra.numpy import array_shapes, arrays
from hypothesis.strategies import sampled_from

from cagecore._core.cache import FolderCache
from cagecore._core.packing import pack, unpack


@given(arrays(sampled_from([np.int64, np.float64, np.float32, np.bool_]), array_shapes(min_side=0)))
def test_an_array_comes_back_bit_for_bit(array):
    back = unpack(pack({"array": array}))["array"]
    assert (back.dtype, back.shape, back.tobytes()) == (array.dtype, array.shape, array.tobytes())
    assert back.flags.writeable


def test_a_cache_computes_once_and_again_after_damage(tmp_path):
    assert [FolderCache(tmp_path).get("key", lambda n=n: n) for n in (1, 2)] == [1, 1]
    [file] = tmp_path.glob("*/*")
    file.write_bytes(file.read_bytes()[:-9])
    assert FolderCache(tmp_path).get("key", lambda: 3) == 3
