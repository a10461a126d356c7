"""What the clearing house's pages share: who may open them, and the links between its lists."""

from collections.abc import Iterable

from django.utils.translation import gettext_lazy as _

from exchange.core.access import FIRM_DATA, Access, Faculty
from exchange.core.screens.views import Action, ListScreen, M, url

OPERATIONS = Access.only(Faculty.OPERATIONS)
READERS = Access(FIRM_DATA.read | {Faculty.CUSTODY, Faculty.LIMITS})


def _sections() -> Iterable[Action]:
    yield Action(_("Instructions"), url("instructions"))
    yield Action(_("Acceptance"), url("acceptances"))
    yield Action(_("Participants"), url("participants"))
    yield Action(_("Cleared assets"), url("cleared-assets"))


class ClearingList(ListScreen[M]):
    access = READERS

    def actions(self) -> Iterable[Action]:
        yield from (section for section in _sections() if section.url != self.request.path)
