"""The model that the settings name."""

from functools import lru_cache

from cagecore._core.settings import Settings
from cagecore._models.model import Model
from cagecore._models.paper import paper_model

_BICYCLIC = 2


@lru_cache(maxsize=16)
def model_for(settings: Settings) -> Model:
    if settings.model == "paper":
        return paper_model(settings.clearance)
    # Imported here because only this model needs RDKit and YAML.
    from cagecore._models.physical import physical_model

    macrocycles = _BICYCLIC if settings.macrocycles is None else settings.macrocycles
    return physical_model(settings.clearance, macrocycles, settings.fragments)
