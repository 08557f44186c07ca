"""For `_campaign`, until it runs from the table of generators."""

from cagecore._core.settings import Settings
from cagecore._models.model import Model
from cagecore._models.paper import paper_model


def model_for(settings: Settings) -> Model:
    if settings.model == "paper":
        return paper_model(settings.clearance)
    from cagecore._models.physical import physical_model

    return physical_model(settings.clearance, settings.fragments)
