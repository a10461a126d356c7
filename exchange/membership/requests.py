"""What is asked about a member: admission, measures, reforms and trading for its own account."""

from datetime import date, datetime, time
from decimal import Decimal
from typing import Any

from dateutil.relativedelta import relativedelta
from django.db import models
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from exchange.core import clock, formats
from exchange.core.access import STAFF, SYSTEM, Actor, Faculty
from exchange.core.dry_runs import dry_run
from exchange.core.identifiers import clean_document, clean_nit
from exchange.core.refusals import Refusal
from exchange.core.screens.display import shown
from exchange.keys import changes, people
from exchange.keys.people import PERSON, person_facts
from exchange.keys.requests import ACCEPTANCE, administrators_of, is_named_in
from exchange.keys.services import check_person
from exchange.members.models import Member, Operator
from exchange.members.services import BROKERS, MemberEntry, save_members
from exchange.membership import dated, standing
from exchange.membership.models import Cause, Measure, Official, gravest
from exchange.membership.officials import FIRM_OR_STAFF, REPRESENTATIVES
from exchange.rulebook.book import Rulebook
from exchange.workflow.duties import duty, open_duties
from exchange.workflow.figures import Figure, Reading, Subject, figures_of
from exchange.workflow.history import AsOf, AuditedKind
from exchange.workflow.kinds import DutyKind, Item
from exchange.workflow.models import Duty, Request

LEGAL = frozenset({Faculty.LEGAL})
APPLICATION = DutyKind("member-application", _("The application, signed by a legal representative"), "MEC 1.1.3.3")
EXISTENCE = DutyKind("member-existence", _("Certificate of existence and legal representation"), "MEC 1.1.3.3")
REQUIREMENTS = (
    DutyKind("member-licence", _("The licence to operate"), "MEC 1.1.3.3"),
    DutyKind("member-means", _("Declaration of equipment and trained staff"), "MEC 1.1.3.2"),
    DutyKind("member-depositories", _("The depositories' certificates"), "MEC 1.1.3.2"),
    DutyKind("member-account", _("Certificate of a central-bank account or paying agent"), "MEC 1.1.3.2"),
    DutyKind("member-agreement", _("Acceptance of the offer of services"), "MEC 1.1.3.4"),
)
DISCHARGE = DutyKind(
    "member-discharge", _("Proof that its obligations are met and the causes have ceased"), "MEC 1.1.7.2"
)
MINUTES = DutyKind("reform-minutes", _("Minutes of the shareholders' meeting"), "CU 2.1.1", FIRM_OR_STAFF)
BOARD = DutyKind("reform-board", _("The board's approval of the reform"), "CU 2.1.1")
DEED = DutyKind("reform-deed", _("The reform's deed and its registration"), "CU 2.1.1", FIRM_OR_STAFF)
CONFIRMATION = DutyKind(
    "own-account-letter", _("The supervisor's letter on own-account trading"), "CU 4.3.1", FIRM_OR_STAFF
)
TAKEN_UP = DutyKind("underwriting-result", _("What part of the placement the firm took up"), "CU 4.3.1", FIRM_OR_STAFF)


def _day(request: Request, name: str) -> date | None:
    return date.fromisoformat(request.data[name]) if request.data.get(name) else None


def _firm(request: Request) -> Member:
    assert request.member is not None
    return request.member


def _standing_of(member: Member, moment: datetime, as_of: AsOf) -> Reading:
    """Its state at that moment of the market, and each measure that has not ended by then."""
    measures = as_of.each(Measure.objects.filter(member=member.pk))
    in_force = gravest(measures, moment)
    yield Figure(_("State"), in_force.get_kind_display() if in_force else _("Active"))
    for measure in measures:
        if measure.ends_at is None or measure.ends_at > moment:
            label = _("{state}, from {start}").format(state=measure.get_kind_display(), start=shown(measure.starts_at))
            until = _("Until {end}").format(end=shown(measure.ends_at)) if measure.ends_at else _("With no end date")
            yield Figure(label, until)


def _duty_opened_by(request: Request, kind: DutyKind, as_of: AsOf) -> Reading:
    for opened in as_of.each(Duty.objects.filter(kind=kind.name, member=request.member_id, period=f"#{request.pk}")):
        yield Figure(kind.title, opened.due or _("Pending"), _("The firm must deliver"))


class OfAMember(AuditedKind):
    def concerns(self, request: Request) -> Member | None:
        return request.member


class Admission(AuditedKind):
    name = "admission"
    title = _("Application for membership")
    article = "MEC 1.1.3.3"
    askers = STAFF
    deciders = LEGAL

    def former(self, request: Request) -> Member | None:
        """The member that already has the applicant's NIT, which makes this a readmission."""
        return Member.objects.filter(nit=clean_nit(request.data["nit"])).first()

    def check(self, request: Request) -> None:
        with dry_run():  # the surest check is to do it, and undo it
            self.apply(request, SYSTEM)

    def checklist(self, request: Request) -> list[Item]:
        day = request.filed_at.date()
        oldest = day - relativedelta(months=Rulebook().value(dated.CERTIFICATE_MONTHS, day))
        items = [Item(APPLICATION), Item(EXISTENCE, oldest=oldest)]
        items += [Item(kind) for kind in REQUIREMENTS]
        items.append(Item(ACCEPTANCE))
        if self.former(request):
            items.append(Item(DISCHARGE))
        return items

    def disqualification(self, request: Request, actor: Actor) -> str:
        return str(people.OWN_KEY) if is_named_in(request.data["administrator"], actor) else ""

    def cautions(self, request: Request) -> list[str]:
        return [*people.lookalikes(request.data["administrator"], None), str(changes.YOUR_HALF)]

    def facts(self, request: Request) -> list[tuple[Any, Any]]:
        data = request.data
        return [
            (_("Code"), data["code"]),
            (_("NIT"), data["nit"]),
            (_("Kind"), Member.Kind(data["kind"]).label),
            (_("Acts for third parties"), shown(data["for_third_parties"])),
            (_("Administrator"), ", ".join(value for _label, value in person_facts(data["administrator"]))),
        ]

    def apply(self, request: Request, by: Actor) -> Member:
        data = request.data
        former = self.former(request)
        if former:
            measure = standing.check_readmission(former)
            measure.lift(str(self.title))
        if data["for_third_parties"] and data["kind"] not in (*BROKERS, Member.Kind.TRUST):
            cause = _("This kind of entity acts only for its own account.")
            raise Refusal("own-account-only", cause, article="MEC 1.1.3.1", field="for_third_parties")
        # A broker trades for its own account only once it has shown that it may (CU 4.3.1).
        entry = MemberEntry.restored(data, for_own_account=data["kind"] not in BROKERS)
        (member,) = save_members(by=SYSTEM, entries=[entry], only_new=former is None).all
        _ensure_administrator_key(request, by, member)
        return member

    def concerns(self, request: Request) -> Member | None:
        return self.former(request)

    def _member(self, request: Request, as_of: AsOf) -> Member | None:
        member = self.former(request)
        return as_of.version(member) if member else None

    def subject_at(self, request: Request, as_of: AsOf) -> Subject:
        if self._member(request, as_of):
            sentence = _("Readmits {name} as member {code}")
        else:
            sentence = _("Admits {name} as member {code}")
        return Subject(sentence.format(name=request.data["name"], code=request.data["code"]))

    def figures_at(self, request: Request, as_of: AsOf) -> Reading:
        if member := self._member(request, as_of):
            yield from _standing_of(member, request.closed_at or clock.now(), as_of)
            yield from figures_of(member, "code", "name", "nit", "kind", "for_third_parties", "for_own_account")
            yield from administrators_of(member.pk, as_of)


def _ensure_administrator_key(request: Request, by: Actor, member: Member) -> None:
    """A readmitted firm's administrator may still hold a key, and keeps it."""
    person = request.data["administrator"]
    number = clean_document(person["document_type"], person["document_number"])
    if not Operator.objects.filter(member=member, document_number=number, retired=False).exists():
        check_person(**{name: person[name] for name in PERSON})
        changes.issue_approved(request, by, member=member, faculties=[Faculty.ADMINISTER], **person)


class Sanction(OfAMember):
    name = "sanction"
    title = _("Suspension or exclusion")
    article = standing.ARTICLE
    askers = STAFF
    deciders = LEGAL

    def kind_of(self, request: Request) -> str:
        return Measure.Kind.SUSPENSION if request.data["cause"].startswith("1") else Measure.Kind.EXCLUSION

    def measure(self, request: Request) -> Measure:
        """The measure that approval would impose, unsaved. It locks the member."""
        member = Member.objects.select_for_update(no_key=True).get(pk=_firm(request).pk)
        return standing.draft_measure(
            member=member,
            kind=self.kind_of(request),
            cause=request.data.get("cause", ""),
            reason=request.reason,
            starts=_day(request, "starts"),
            until=_day(request, "until"),
        )

    def check(self, request: Request) -> None:
        self.measure(request)

    def facts(self, request: Request) -> list[tuple[Any, Any]]:
        facts = [(_("State"), Measure.Kind(self.kind_of(request)).label)]
        if "cause" in request.data:
            facts.append((_("Cause"), Cause(request.data["cause"]).label))
        return [*facts, (_("From"), shown(_day(request, "starts"))), (_("To"), shown(_day(request, "until")))]

    def apply(self, request: Request, by: Actor) -> Member:
        standing.impose(self.measure(request), by)
        return _firm(request)

    def subject_at(self, request: Request, as_of: AsOf) -> Subject:
        sentences: dict[str, StrOrPromise] = {
            Measure.Kind.INACTIVITY: _("Makes {member} inactive"),
            Measure.Kind.SUSPENSION: _("Suspends {member}"),
            Measure.Kind.WITHDRAWAL: _("Ends the membership of {member}, which withdraws"),
            Measure.Kind.EXCLUSION: _("Excludes {member}"),
        }
        return Subject(sentences[self.kind_of(request)].format(member=request.member))

    def figures_at(self, request: Request, as_of: AsOf) -> Reading:
        """As of the measure's start, which may be yet to come."""
        moment = request.closed_at or clock.now()
        if first_day := _day(request, "starts"):
            moment = max(moment, clock.at(first_day, time.min))
        return _standing_of(_firm(request), moment, as_of)


class Leave(Sanction):
    name = "leave"
    title = _("Withdrawal or inactivity")
    article = "MEC 1.1.3.6"
    askers = FIRM_OR_STAFF
    deciders = STAFF

    def kind_of(self, request: Request) -> str:
        return str(request.data["kind"])


class Reform(models.TextChoices):
    MERGER = "merger", _("Merger")
    SPLIT = "split", _("Split")
    TRANSFORMATION = "transformation", _("Transformation")
    DISSOLUTION = "dissolution", _("Early dissolution")
    REDUCTION = "reduction", _("Reduction of capital, with repayment")
    OTHER = "other", _("Any other reform")


class ReformNotice(OfAMember):
    """It needs no approval: it is on record at once, and its deed falls due."""

    name = "reform-notice"
    title = _("Notice of a bylaw reform")
    article = "CU 2.1.1"
    askers = FIRM_OR_STAFF
    days = dated.NOTICE_DAYS

    def check(self, request: Request) -> None:
        adopted = date.fromisoformat(request.data["adopted_on"])
        if adopted > request.filed_at.date():
            raise Refusal(
                "future-day", _("{day} has not come yet.").format(day=formats.day(adopted)), field="adopted_on"
            )
        request.data["due"] = str(Rulebook().open_days_after(adopted, self.days))

    def facts(self, request: Request) -> list[tuple[Any, Any]]:
        late = date.fromisoformat(request.data["due"]) < request.filed_on
        return [
            (_("Reform"), Reform(request.data["reform"]).label),
            (_("Adopted"), formats.day(request.data["adopted_on"])),
            (_("Due"), formats.day(request.data["due"])),
            (_("Filed late"), shown(late)),
        ]

    def apply(self, request: Request, by: Actor) -> None:
        open_duties([duty(DEED, _firm(request), period=f"#{request.pk}", member_id=request.member_id)])

    def subject_at(self, request: Request, as_of: AsOf) -> Subject:
        sentence = _("Records a reform of the bylaws of {member} ({reform})")
        return Subject(sentence.format(member=request.member, reform=Reform(request.data["reform"]).label.lower()))

    def figures_at(self, request: Request, as_of: AsOf) -> Reading:
        return _duty_opened_by(request, DEED, as_of)


class ReformApproval(ReformNotice):
    name = "reform"
    title = _("Bylaw reform that needs approval")
    deciders = LEGAL
    days = dated.MINUTES_DAYS

    def checklist(self, request: Request) -> list[Item]:
        return [Item(MINUTES, due=_day(request, "due")), Item(BOARD)]


class OwnAccount(OfAMember):
    name = "own-account"
    title = _("Trading for its own account")
    article = "CU 4.3.1"
    askers = FIRM_OR_STAFF
    deciders = STAFF

    def check(self, request: Request) -> None:
        representatives = _firm(request).officials.filter(role__in=REPRESENTATIVES)
        named = representatives.filter(pk=request.data["representative"]).first()
        if not (named and named.may_act):
            cause = _("Name one of the firm's registered legal representatives.")
            raise Refusal("no-representative", cause, article=self.article, field="representative")

    def checklist(self, request: Request) -> list[Item]:
        return [Item(CONFIRMATION)]

    def facts(self, request: Request) -> list[tuple[Any, Any]]:
        return [(Official.Role.LEGAL.label, Official.objects.get(pk=request.data["representative"]))]

    def apply(self, request: Request, by: Actor) -> Member:
        self.check(request)
        Member.objects.filter(pk=_firm(request).pk).update(for_own_account=True)
        return _firm(request)

    def subject_at(self, request: Request, as_of: AsOf) -> Subject:
        return Subject(_("Lets {member} trade for its own account").format(member=request.member))

    def figures_at(self, request: Request, as_of: AsOf) -> Reading:
        return figures_of(as_of.one(Member.objects.get(pk=_firm(request).pk)), "for_own_account")


class Underwriting(OfAMember):
    name = "underwriting"
    title = _("Notice of a firm or guaranteed placement")
    article = "CU 4.3.1"
    askers = FIRM_OR_STAFF

    def check(self, request: Request) -> None:
        if not _firm(request).for_own_account:
            cause = _("{member} may not act for its own account.").format(member=request.member)
            raise Refusal("no-own-account", cause, article=self.article)
        if date.fromisoformat(request.data["until"]) < request.filed_on:
            raise Refusal("bad-range", _("Notice is given before the placement."), article=self.article, field="until")

    def facts(self, request: Request) -> list[tuple[Any, Any]]:
        data = request.data
        return [
            (_("Agreed with"), data["entity"]),
            (_("Securities"), data["securities"]),
            (_("Kind"), _("Guaranteed") if data["guaranteed"] else _("Firm")),
            (_("Amount"), formats.money(data["amount"])),
            (_("To"), formats.day(data["until"])),
        ]

    def apply(self, request: Request, by: Actor) -> None:
        until = _day(request, "until")
        firm = _firm(request)
        open_duties([duty(TAKEN_UP, firm, opens=until, due=until, period=f"#{request.pk}", member_id=firm.pk)])

    def subject_at(self, request: Request, as_of: AsOf) -> Subject:
        amount = Decimal(request.data["amount"])
        sentence = _("Records that {member} underwrites ${amount} for {entity}").format(
            member=request.member, amount=formats.money(amount), entity=request.data["entity"]
        )
        return Subject(sentence, amount)

    def figures_at(self, request: Request, as_of: AsOf) -> Reading:
        return _duty_opened_by(request, TAKEN_UP, as_of)
