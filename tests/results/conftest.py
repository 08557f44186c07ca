import pytest

from tests.results.samples import campaign, written


@pytest.fixture(scope="session")
def stored(tmp_path_factory):
    return written(tmp_path_factory.mktemp("stored") / "cages.h5", *campaign())
