import io
import zipfile
from datetime import date, datetime
from decimal import Decimal

import openpyxl
import pytest
import xlwt
from hypothesis import given
from hypothesis import strategies as st

from exchange.core.refusals import Refusal
from exchange.core.tabular import cells, writer
from exchange.core.tabular.columns import Date, DateTime, Identifier, Number, Text, tidy
from exchange.core.tabular.reader import Hints, read_table
from tests.world import D, bogota

COLUMNS = (
    Text("name", "Razón social", required=True),
    Number("amount", "Valor"),
    Number("rate", "Comisión %"),
    Date("date", "Fecha"),
    DateTime("time", "Fecha y hora"),
    Identifier("code", "Código", digits=3),
)


def read(data, **hints):
    table = read_table(data if isinstance(data, bytes) else data.encode(), COLUMNS, Hints(**hints))
    table.problems.raise_if_any()
    return [values for _row, values in table.rows]


def column(name, text, **hints):
    return [row.get(name) for row in read(text, **hints)]


def workbook(*rows, formats=None):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for cell, number_format in (formats or {}).items():
        book.active[cell].number_format = number_format
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("separator", [",", ";", "\t", "|"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_any_encoding_separator_and_line_end(encoding, separator, line_end):
    text = line_end.join(separator.join(row) for row in [("RAZÓN SOCIAL", "valor"), ("Muñoz", "12"), ("Peña", "7")])
    assert read(text.encode(encoding)) == [{"name": "Muñoz", "amount": 12}, {"name": "Peña", "amount": 7}]


def test_a_title_blank_rows_a_trailing_separator_and_extra_columns_are_passed_over():
    text = "sep=;\nInforme del día, julio;;\n\nNotas;Razon Social;Valor (COP);\nx;Ana;1.234,5;\n;;;\n\ny;Beto;2;\n"
    table = read_table(text.encode(), COLUMNS)
    assert table.rows == [(5, {"name": "Ana", "amount": D("1234.5")}), (8, {"name": "Beto", "amount": 2})]
    assert [warning.cause for warning in table.warnings] == ["These columns were not read: Notas."]


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1.234,56", "1234.56"),
        ("1,234.56", "1234.56"),
        ("$ 8.640", "8640"),
        ("0,33 %", "0.33"),
        ("0.125", "0.125"),
        ("1'234.567,89", "1234567.89"),
        ("1\u00a0234,5", "1234.5"),
        ("(1.234,50)", "-1234.5"),
        ("-$ 5,5", "-5.5"),
        ("12345678901234567,89", "12345678901234567.89"),
    ],
)
def test_numbers_as_people_write_them(text, value):
    (number,) = column("amount", f"Razón social;Valor\nAna;{text}")
    assert (type(number), number) == (Decimal, D(value))


@pytest.mark.parametrize("text", ["1.58E+12", "1,2,3", "12.34.56", "NaN", "Infinity", "1_000", "٣", "5 acciones"])
def test_what_is_not_a_number_is_refused_by_row_and_column(text):
    with pytest.raises(Refusal, match=r"row 2, column amount"):
        read(f"name;amount\nAna;{text}")


def test_a_columns_own_evidence_decides_for_all_its_cells():
    assert column("amount", "Razón social;Valor\nA;1.234\nB;2.5") == [D("1.234"), D("2.5")]
    assert column("amount", "name\tamount\nA\t1.234\nB\t2.500,5") == [1234, D("2500.5")]


def test_a_column_without_evidence_follows_the_others():
    assert column("amount", "name\tamount\trate\nA\t5.000\t0,33") == [5000]


def test_without_evidence_the_files_manner_decides():
    assert column("amount", "Razón social;Valor\nA;5.000") == [5000]
    assert column("amount", "name,amount\nA,5.000") == [5]


@pytest.mark.parametrize("text", ["name;amount\nA;5.000", "Razón social,Valor\nA,5.000", "name\tamount\nA\t5.000"])
def test_what_stays_ambiguous_is_refused_with_the_option_that_settles_it(text):
    with pytest.raises(Refusal, match="--decimal"):
        read(text)
    assert column("amount", text, decimal="comma") == [5000]


def test_a_cell_against_its_columns_spelling_is_refused():
    with pytest.raises(Refusal, match=r"row 4, column amount: 3\.5 is not written like the rest"):
        read("name;amount\nA;1,5\nB;2,5\nC;3.5")


def test_an_unquoted_decimal_comma_is_not_read_as_two_cells():
    with pytest.raises(Refusal, match="more cells than the header"):
        read("name,amount\nA,1,5")


@pytest.mark.parametrize(
    "text",
    [
        "2026-09-07",
        "2026/9/7",
        "20260907",
        "7/09/2026",
        "07-09-26",
        "07 sept 2026",
        "7-sep-26",
        "Sep 7, 2026",
        "7 de septiembre de 2026",
    ],
)
def test_dates_as_people_write_them(text):
    assert column("date", f"Razón social;Fecha\nA;{text}") == [date(2026, 9, 7)]


def test_the_order_of_day_and_month_is_decided_for_the_whole_column():
    assert column("date", "name,date\nA,02/03/2026\nB,02/13/2026") == [date(2026, 2, 3), date(2026, 2, 13)]
    with pytest.raises(Refusal, match="--dates"):
        read("name,date\nA,02/03/2026")
    assert column("date", "name,date\nA,02/03/2026", dates="day-first") == [date(2026, 3, 2)]


@pytest.mark.parametrize(
    ("text", "moment"),
    [
        ("9/07/2026 10:05:00 a.\u00a0m.", "10:05"),
        ("9/07/2026 3:05 p. m.", "15:05"),
        ("9/07/2026 12:00 m.", "12:00"),
        ("9/07/2026 12:10 AM", "00:10"),
        ("2026-07-09T15:05:00Z", "10:05"),
        ("2026-07-09 10:05:00-05:00", "10:05"),
    ],
)
def test_times_are_bogotas(text, moment):
    assert column("time", f"Razón social;Fecha y hora\nA;{text}") == [bogota(f"2026-07-09 {moment}")]


@pytest.mark.parametrize("text", ["31/02/2026 10:00", "2026-07-09", "2026-07-09 25:00", "46212"])
def test_an_impossible_or_incomplete_time_is_refused(text):
    with pytest.raises(Refusal, match="column time"):
        read(f"name;time\nA;{text}")


def test_leading_zeros_come_back():
    assert column("code", 'name,code\nA,3\nB,17.0\nC,\'003\nD,"=""024"""') == ["003", "017", "003", "024"]


def test_an_xlsx_gives_what_its_cells_show():
    header = ["name", "amount", "rate", "time", "code"]
    row = ["Ana", 0.1 + 0.2, 0.0033, datetime(2026, 7, 9, 10, 5), 3]  # noqa: DTZ001
    assert read(workbook(["A title"], header, row, formats={"C3": "0.00%"})) == [
        {"name": "Ana", "amount": D("0.3"), "rate": D("0.33"), "time": bogota("2026-07-09 10:05"), "code": "003"}
    ]


def test_a_number_that_a_workbook_could_not_hold_is_refused():
    with pytest.raises(Refusal, match="digits are lost"):
        read(workbook(["name", "code"], ["Ana", 1.5800000000000002e17]))


def test_an_xls_gives_what_its_cells_show():
    book = xlwt.Workbook()
    file = io.BytesIO()
    sheet = book.add_sheet("Hoja1")
    for index, (name, value, shown) in enumerate(
        [
            ("name", "Peña", "@"),
            ("rate", 0.0033, "0.00%"),
            ("date", date(2026, 7, 9), "DD/MM/YYYY"),
            ("amount", 8640.1, "0"),
        ]
    ):
        sheet.write(0, index, name)
        sheet.write(1, index, value, xlwt.easyxf(num_format_str=shown))
    book.save(file)
    assert read(file.getvalue()) == [
        {"name": "Peña", "rate": D("0.33"), "date": date(2026, 7, 9), "amount": D("8640.1")}
    ]


def test_a_zip_bomb_is_refused_unopened():
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", b" " * 20_000_000)
    with pytest.raises(Refusal, match="too large"):
        read(file.getvalue())


def test_too_many_rows_are_refused(monkeypatch):
    monkeypatch.setattr(cells, "MOST_ROWS", 10)
    for data in ("name\n" + "A\n" * 200, workbook(["name"], *[["A"]] * 20)):
        with pytest.raises(Refusal, match="too large"):
            read(data)


@pytest.mark.parametrize(
    ("data", "saying"),
    [
        (b"", "empty"),
        (b"%PDF-1.7\x00\x81\x8d" * 3, "not a table"),
        (b"PK\x03\x04 cut short", "not a table"),
        ("name\nMuñoz\n".encode() + "Peña".encode("cp1252"), "row 3: The file mixes two encodings"),
        (b"amount\n1", "no column name"),
        (b'name,amount\n"Ana,1\nBeto,2', "quotation mark"),
        (b"name,amount,Valor\nAna,1,2", "name the same column"),
    ],
)
def test_a_file_that_is_not_the_table_is_refused(data, saying):
    with pytest.raises(Refusal, match=saying):
        read(data)


@given(
    st.binary(max_size=200)
    | st.text('name;,\t"\n\r1.-/: é', max_size=80).map(lambda text: f"name;amount;date\n{text}".encode())
)
def test_any_bytes_are_read_or_refused(data):
    try:
        assert all("name" in row for row in read(data))
    except Refusal as refusal:
        assert refusal.problems[0].cause  # noqa: PT017


@given(
    st.text(min_size=1, max_size=30).map(tidy).filter(bool)
    | st.sampled_from(["=1+1", "+57", "-x", "@a", "'", "'=", '="a"']),
    st.decimals(-(10**17), 10**17, places=3),
    st.dates(date(1990, 1, 1), date(2100, 1, 1)),
)
def test_every_export_loads_back_unchanged(name, amount, day):
    header = ["name", "amount", "date"]
    rows = [[name, amount, day]]
    for data in ("".join(writer.csv_chunks(header, rows)), writer.xlsx(header, rows)):
        assert read(data) == [{"name": name, "amount": amount, "date": day}]


def test_exported_text_never_becomes_a_formula():
    rows = [["=SUM(A1)", D("-5.00")]]
    assert "".join(writer.csv_chunks(["name", "amount"], rows)) == "name,amount\n'=SUM(A1),-5.00\n"
    assert openpyxl.load_workbook(io.BytesIO(writer.xlsx(["name", "amount"], rows))).active["A2"].data_type == "s"


@pytest.mark.parametrize(
    ("data", "saying"),
    [
        ("name,amount,rate\nA,1,\nB,2,190,", "row 3: The row has more cells"),
        ("Razón social;Valor (millones)\nA;500", "amounts are in units"),
        ("Razón social,Valor,Comisión\nA,5.000,0.5", "--decimal"),
        (workbook(["name", "amount"], ["A", "=0.1+0.2"]), "cell B2 has never been calculated"),
    ],
    ids=["shifted", "unit", "thousand", "formula"],
)
def test_what_could_be_silently_misread_is_refused(data, saying):
    with pytest.raises(Refusal, match=saying):
        read(data)


def test_a_pasted_cell_may_begin_with_a_quotation_mark():
    assert column("name", 'name\tamount\n"El Mono" Pérez\t1') == ['"El Mono" Pérez']
