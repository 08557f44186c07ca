"""What would fail for every substrate, found before any is read."""

from cagecore._cages.xtb import require_tblite
from cagecore._core.settings import Settings
from cagecore._models.choose import model_for


def check_ready(settings: Settings) -> None:
    if settings.xtb:
        require_tblite()
    if settings.fragments:
        model_for(settings)
