import pytest

from exchange.core.identifiers import clean_document, clean_isin, clean_nit
from exchange.core.refusals import Refusal


@pytest.mark.parametrize("text", ["900123456-8", "900.123.456-8", "9001234568", "900 123 456 – 8", "9.001.234.568"])
def test_a_nit_has_one_spelling(text):
    assert clean_nit(text) == "900123456-8"


@pytest.mark.parametrize("text", ["900123456-7", "900123456", "90012345X-8", "", "9.00123E+09"])
def test_a_nit_without_its_right_check_digit_is_refused(text):
    with pytest.raises(Refusal):
        clean_nit(text)


def test_an_isin_has_its_check_digit_verified():
    assert clean_isin("coz230206345") == "COZ230206345"
    with pytest.raises(Refusal, match="check digit"):
        clean_isin("COZ230206346")


@pytest.mark.parametrize("text", ["1.020.304.050", "1,020,304,050", "1020304050.0", "1.020.304.050,00", "01020304050"])
def test_a_card_number_loses_what_a_spreadsheet_added(text):
    assert clean_document("CC", text) == "1020304050"


@pytest.mark.parametrize("text", ["1.58E+12", "1,58E+12", "2E+09"])
def test_a_number_ruined_by_a_spreadsheet_is_refused(text):
    with pytest.raises(Refusal, match="digits are lost"):
        clean_document("CC", text)


def test_a_passport_may_have_letters_and_a_card_may_not():
    assert clean_document("P", "ap123e45") == "AP123E45"
    with pytest.raises(Refusal):
        clean_document("CC", "AP12345")
