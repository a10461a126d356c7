"""Where a deadline falls once a day is closed or reopened."""

from dataclasses import dataclass
from datetime import date, datetime, time

from django.utils import timezone

from exchange.core import clock
from exchange.core.calendar import Calendar


@dataclass(frozen=True)
class CalendarChange:
    day: date  # the one that was closed or reopened, always later than today
    old: Calendar
    new: Calendar
    today: date

    @property
    def reopens(self) -> bool:
        return self.new.is_open(self.day)

    @property
    def begins(self) -> datetime:
        """The first moment of the changed day."""
        return clock.at(self.day, time.min)

    def moved(self, deadline: date, *, since: date = date.min) -> date:
        """The day that is as many open days away as `deadline` was. `since` is where its count starts, if later.

        On Tuesday, a deadline of Thursday is two open days away. Closing Wednesday moves it to Friday, and reopening
        Wednesday brings it back. A deadline before the changed day stays, so none moves into the past.
        """
        if deadline < self.day:
            return deadline
        start = max(since, self.today)
        was = self.old.following(start)
        now = self.new.following(start)
        while was < deadline:
            was = self.old.add(was, 1)
            now = self.new.add(now, 1)
        return now

    def moved_moment(self, deadline: datetime) -> datetime:
        """As `moved`, at the same hour."""
        local = timezone.localtime(deadline)
        return clock.at(self.moved(local.date()), local.time())
