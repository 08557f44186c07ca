import pytest

from cagecore._core.errors import CagecoreError
from cagecore._core.settings import Settings, cages_to_keep


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"sets": 0}, "sets: 0 is less than the minimum of 1"),
        ({"keep": 2.0}, "keep: 2.0 is not of type 'integer'"),
        ({"effort": "fast"}, "effort: 'fast' is not one of"),
        ({"clearance": float("nan")}, "clearance: nan is not a finite number"),
        ({"model": "physical", "strategy": "paper"}, "builds only the paper model"),
        ({"macrocycles": 2}, "use model 'physical'"),
        ({"fragments": ["*S*"]}, "fragments: the paper model has only its own"),
        ({"model": "physical", "fragments": "*O*"}, "fragments: '.O.' is not of type 'array'"),
    ],
)
def test_a_wrong_value_is_named(options, message):
    with pytest.raises(CagecoreError, match=message):
        Settings(**options)


def test_the_physical_model_keeps_fewer_cages_unless_told_otherwise():
    settings = Settings(), Settings(model="physical"), Settings(model="physical", keep=10)
    assert list(map(cages_to_keep, settings)) == [10, 5, 10]
