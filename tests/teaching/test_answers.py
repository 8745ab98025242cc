import io
import math
import zipfile

import pytest
from hypothesis import given
from hypothesis import strategies as st

import truss
from truss.teaching.answers import typed
from truss.teaching.answers.files import answer_in

UNITS, KEYS = truss.Units("mm", "N"), {"force_ac": "N", "area": "mm^2", "volume": ""}


def word_file(body):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w") as archive:
        space = "http://schemas.openxmlformats.org/wordprocessingml/2006/main"
        archive.writestr("word/document.xml", f'<document xmlns="{space}" xmlns:w="{space}">{body}</document>')
    return out.getvalue()


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("-12,5", -12.5),
        ("−12.5", -12.5),
        ("“–12.5”", -12.5),
        ("12.5 kN", 12500),
        ("12,5kn", 12500),
        ("12.5 kN (C)", -12500),
        ("12.5 in compression", -12.5),
        ("12.5 N (strut)", -12.5),
        ("12.5 comp.", -12.5),
        ("12.5 N upwards", 12.5),
        ("12.5↓", -12.5),
        ("12.5 kN to the left", -12500),
        ("12.5 N →", 12.5),
        ("-12.5 N (3 s.f.)", -12.5),
        ("1 234 567", 1234567),
        ("1,234,567.5", 1234567.5),
        ("1.234,5", 1234.5),
        ("3/4", 0.75),
        ("1½", 1.5),
        ("2sqrt(2)", 2 * math.sqrt(2)),
        ("√2/2", math.sqrt(2) / 2),
        ("1.2 x 10^5", 1.2e5),
        ("1,2·10⁵ N", 1.2e5),
        ("2**3", 8),
        ("1.5E+3", 1500),
        ("F/2 = 40/2 = 20.", 20),
        ("≈ 007", 7),
        ("50 %", 0.5),
    ],
)
def test_a_force_as_typed(text, value):
    assert typed.readings(text, "force", UNITS) == [pytest.approx(value)]


def test_a_comma_before_three_digits_may_mean_either():
    assert sorted(typed.readings("12,345")) == [12.345, 12345]


@pytest.mark.parametrize(
    "text",
    ["9^9^9^9", "10**400", "__import__('os').getpid()", "(1).real", "[1]*9", "1/0", "sqrt(-1)", "3 kg", "1" * 400],
)
def test_what_is_no_number_is_refused(text):
    with pytest.raises(truss.ProblemError):
        typed.readings(text, "force", UNITS)


@given(st.text("0123456789+-*/^()[].,; eNk%√²sqrt"))
def test_any_text_is_read_or_refused(text):
    for read in (
        lambda: typed.readings(text, "force", UNITS),
        lambda: typed.parse_list(text, 2),
        lambda: typed.parse_pairs(text),
    ):
        try:
            assert len(read()) > 0
        except truss.ProblemError as error:
            assert str(error)


@pytest.mark.parametrize("text", ["[0.5, -2]", "(0,5; −2)", "1/2 -2", "0.5,-2"])
def test_a_list_as_typed(text):
    assert typed.parse_list(text, 2).tolist() == [0.5, -2]


@pytest.mark.parametrize(
    ("name", "data"),
    [
        ("a.txt", b"Name: Ann\r\n1. Force AC: -3,5  # checked\r\narea = 10^2\r\nvolume = ?\r\nthanks!"),
        ("a.txt", "name = “Ann”\nforce_ca (N) = -3,5\nAREA 10^2\nvolume =".encode("utf-16")),
        ("a.csv", b'name,Ann\nforce_ac,"-3,5"\narea,10^2\nvolume,\n'),
        ("a.csv", b"name;force_ac;area;volume\nAnn;-3,5;10^2;\n"),
        ("a.csv", b"Answer;Question;Remark\nAnn;name;\n-3,5;force_ac;checked\n10^2;area;unsure\n"),
        ("a.txt", b"name = Ann\nforce_ac =  # N -3,5\narea =  # mm^2\n10^2\nvolume = # soon"),
        ("a.txt", b"name = Ann; F_CA = -3,5, area = 10^2"),
        ("a.txt", b"name = Ann\nForce in AC = -3,5\narea = 10^2"),
        ("a.html", b"<p>name = Ann</p><p>force_ac = -3,5<br>area = 10<sup>2</sup></p>"),
        (
            "a.docx",
            word_file(
                "<p><r><t>name = Ann</t></r></p><tbl><tr><tc><t>force_ac</t></tc><tc><t>-3,5</t></tc></tr></tbl>"
                "<p><r><t>area = 10</t></r><del><r><t>7</t></r></del>"
                '<r><rPr><vertAlign w:val="superscript"/></rPr><t>2</t></r></p>'
            ),
        ),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_an_answer_in_any_kind_of_file(name, data):
    answer = answer_in(data, name, KEYS)
    assert (answer.given, answer.about) == ({"force_ac": "-3,5", "area": "10^2"}, {"name": "Ann"})


@pytest.mark.parametrize(
    ("data", "says"), [(b"%PDF-1.7", "a PDF"), (word_file("<p>"), "not a whole Word")], ids=range(2)
)
def test_a_file_that_cannot_be_marked_says_why(data, says):
    with pytest.raises(truss.ProblemError, match=says):
        answer_in(data, "a", KEYS)
