import pytest

from tests.results.samples import GIVEN, SYNTHETIC, campaign, given_hosts, recipes, written


@pytest.fixture(scope="session")
def stored(tmp_path_factory):
    return written(tmp_path_factory.mktemp("stored") / "cages.h5", *campaign())


@pytest.fixture(scope="session")
def synthetic(tmp_path_factory):
    return written(tmp_path_factory.mktemp("synthetic") / "cages.h5", *recipes(), settings=SYNTHETIC)


@pytest.fixture(scope="session")
def given(tmp_path_factory):
    return written(tmp_path_factory.mktemp("given") / "cages.h5", *given_hosts(), settings=GIVEN)
