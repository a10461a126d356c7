"""Closing a day or opening it again moves everybody's payments and deliveries, so each takes two people."""

from collections.abc import Iterator

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from exchange.controls.acts import Act
from exchange.controls.kinds import Control
from exchange.core import formats
from exchange.rulebook.book import Rulebook
from exchange.rulebook.models import Closure
from exchange.workflow.figures import Figure


class Closing(Control):
    name = "closure"
    title = gettext_lazy("Closure of a day")

    def sentence(self, act: Act) -> str:
        return _("Closes the market on {day}").format(day=formats.day(act.data["day"]))

    def read(self, act: Act) -> Iterator[Figure]:
        calendar = Rulebook().calendar
        day = act.data["day"]
        yield Figure(_("What is due on that day settles on"), day if calendar.is_open(day) else calendar.add(day, 1))


class Reopening(Control):
    name = "reopening"
    title = gettext_lazy("Reopening of a closed day")

    def read(self, act: Act) -> Iterator[Figure]:
        yield Figure(_("The market is closed"), Closure.objects.filter(pk=act.keys["object_id"]).exists())
