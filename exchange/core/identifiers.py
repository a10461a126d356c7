"""Identity documents and ISINs, in the one spelling under which they are stored."""

import re
import unicodedata

from django.core.exceptions import ValidationError
from django.core.validators import validate_email
from django.db import models
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from stdnum import isin
from stdnum.co import nit

from exchange.core.refusals import Refusal


class DocumentType(models.TextChoices):
    """CU 3.5.1.1."""

    CC = "CC", _("Citizenship card")
    CE = "CE", _("Foreigner's card")
    NIT = "NIT", _("Tax number (NIT)")
    TI = "TI", _("Minor's identity card")
    NIP = "NIP", _("Personal number (NIP)")
    NUIP = "NUIP", _("Single personal number (NUIP)")
    PASSPORT = "P", _("Passport")
    FOREIGN = "EXT", _("Non-resident's document")


_WITH_LETTERS = {DocumentType.PASSPORT, DocumentType.FOREIGN}
_GROUPED = re.compile(r"\d{1,3}(?:[.,' ]\d{3})+", re.ASCII)
_WITH_EMPTY_DECIMALS = re.compile(r"(\d{1,3}(?:[.,' ]\d{3})+|\d+)[.,]00?", re.ASCII)
_SCIENTIFIC = re.compile(r"\d([.,]\d+E\+?|E\+)\d+", re.IGNORECASE)


def folded(text: str) -> str:
    """Lower case and without accents, for comparing what people type."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def ungrouped(text: str) -> str:
    """An identifier without the separators that a spreadsheet or a person put in it."""
    text = text.strip().upper()
    if _SCIENTIFIC.fullmatch(text):
        raise Refusal(
            "ruined-number",
            gettext("A spreadsheet turned this number into {text}, and its digits are lost.").format(text=text),
            remedy=gettext("Format the column as text and type it again."),
        )
    if match := _WITH_EMPTY_DECIMALS.fullmatch(text):
        text = match[1]
    return re.sub(r"\D", "", text) if _GROUPED.fullmatch(text) else text


def clean_nit(text: str, field: str = "nit") -> str:
    """A NIT as `900123456-8`, with its check digit verified."""
    body, check = _split_nit(text)
    if not re.fullmatch(r"\d{5,15}", body, re.ASCII) or len(check) != 1:
        cause = gettext("{text} is not a NIT with its check digit, such as 900123456-8.").format(text=text)
        raise Refusal("bad-nit", cause, field=field)
    if nit.calc_check_digit(body) != check:
        raise Refusal("bad-nit", gettext("The check digit of NIT {text} is wrong.").format(text=text), field=field)
    return f"{body.lstrip('0')}-{check}"


def _split_nit(text: str) -> tuple[str, str]:
    """The number and its check digit, which is empty if the text has none."""
    with_plain_dashes = re.sub("[‐‑–—]", "-", text)
    body, dash, check = with_plain_dashes.rpartition("-")
    if dash:
        return ungrouped(body), check.strip()
    digits = ungrouped(text)
    # Nine digits alone are a NIT without its check digit, which would pass by chance one time in eleven.
    if len(digits) < 10:
        return digits, ""
    return digits[:-1], digits[-1]


def clean_document(kind: str, text: str) -> str:
    if kind == DocumentType.NIT:
        return clean_nit(text, "document_number")
    number = ungrouped(text)
    if kind in _WITH_LETTERS:
        pattern = r"[A-Z0-9][A-Z0-9-]{2,19}"
    else:
        pattern = r"[0-9]{3,15}"
        number = number.lstrip("0")
    if not re.fullmatch(pattern, number):
        cause = gettext("{text} is not a valid number for a document of type {kind}.").format(text=text, kind=kind)
        raise Refusal("bad-document", cause, article="CU 3.5.1", field="document_number")
    return number


def clean_email(text: str) -> str:
    try:
        validate_email(text)
    except ValidationError:
        cause = gettext("{text} is not an e-mail address.").format(text=text)
        raise Refusal("bad-email", cause, field="email") from None
    return text


def clean_isin(text: str) -> str:
    if not isin.is_valid(text):
        cause = gettext("{text} is not an ISIN, or its check digit is wrong.").format(text=text)
        raise Refusal("bad-isin", cause, field="isin")
    return isin.compact(text)
