"""The model that the settings name."""

from cagecore._core.settings import Settings
from cagecore._models.model import Model
from cagecore._models.paper import paper_model


def model_for(settings: Settings) -> Model:
    return paper_model(settings.clearance)
