"""An HTML table is read as a browser shows it."""

import pytest

from powertables import describe
from powertables._files.opening import read_sheet

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

HEAD, X, Y = "<tr><th>arm<th>yes<th>no", "<tr><td>x<td>10<td>20", "<tr><td>y<td>30<td>40"
EXTRA = "<td>z<td>5<td>6"
TABLE = f"<table>{HEAD}\n{X}\n{Y}</table>"


@pytest.fixture
def saved(tmp_path):
    def save(page):
        (tmp_path / "page.html").write_text(page, encoding="utf-8")
        return tmp_path / "page.html"

    return save


def with_cell(content):
    return TABLE.replace("<td>10", f"<td>{content}")


@pytest.mark.parametrize(
    "content",
    [
        "<span hidden>1</span>10",
        "<span hidden=false>1</span>10",
        "<SPAN STYLE='color: red; DISPLAY : None !important'>1</SPAN>10",
        "<span style='display:none !important; display:inline'>1</span>10",
        "<span style='display:none; display:inline'>1</span>0",
        "<span style='/* display:none; */ x-display:none'>1</span>0",
        "<span hidden style='display:inline'>1</span>0",
        "<span style='display:none' style=''>1</span>10",
        "<span style='visibility:hidden'>7<b style='visibility:visible'>1</b></span>0",
        "<span hidden>7<b style='display:inline'>7</b></span>10",
        "<span hidden><span>7</span>7</span>10",
        "<span class='sortkey'>0010 !</span>10",
        "<span data-sort-value='7' aria-hidden='true'>10</span>",
        "10<span hidden>7",
        "10<div hidden><b>7",
        "<p hidden>7<p>10",
        "<ul><li hidden>7<li>10</ul>",
        "<img hidden><input type=hidden value=7>10",
        "<span hidden>7<br/>7</span>1<br hidden>0<sup hidden>2</sup>",
        "1<!-- <td>7 -->0<![if x]><![endif]><![other]>",
        "1<script>write('<td>7')</script><style>td { top: 7 }</style>0",
        "<template><b>7</b>7<tr><td>7<td>7</template>10",
        "1</div>0",
        "<span hidden/>7</span>10",
        "<noscript>7</noscript><canvas>7</canvas><svg><path/><desc>7</desc></svg>10",
        "<table hidden><tr><td>7<td>7<tr><td>7<td>7</table>10",
        "<table><tr><td>10<td>(33%)</table>",
        "<table><tr><td><table><tr><td>10</table></table>",
    ],
)
def test_a_cell_holds_what_a_browser_shows(content, saved):
    assert describe(saved(with_cell(content)))["counts"] == [[10, 20], [30, 40]]


@pytest.mark.parametrize(
    ("css", "count"),
    [
        (".key { display: none }", 10),
        ("@charset 'utf-8'; /* keys */ h1, td span.key{visibility:hidden}", 10),
        ("TD SPAN.key { DISPLAY: NONE }", 10),
        (".KEY { display: none }", 110),
        ("<!-- #first { display: none } -->", 10),
        ("#first { display: none } .key { display: inline }", 10),
        (".key.on { display: inline } .key { display: none }", 110),
        (".other .key, div.key, .key:hover { display: none }", 110),
        ("@media print { b { top: 0; } .key { top: 0; display: none } }", 110),
    ],
)
def test_the_pages_own_style_sheet_may_hide_text(css, count, saved):
    page = f"<style>{css}</style>" + with_cell("<span id=first class='key on'>1</span>10")
    assert describe(saved(page))["counts"][0][0] == count


@pytest.mark.parametrize(
    ("style", "count"),
    [
        ("<style media='print, Screen'>%s</style>", 10),
        ("<style media=print>%s</style>", 110),
        ("<noscript><style>%s</style></noscript>", 110),
    ],
)
def test_only_a_style_sheet_for_the_screen_hides_text(style, count, saved):
    page = style % "b { display: none }" + with_cell("<b>1</b>10")
    assert describe(saved(page))["counts"][0][0] == count


@pytest.mark.parametrize("content", ["10<sup>2</sup>", "10<sub>2</sub>", "<del>1</del>10"])
def test_digits_that_stand_apart_do_not_join_a_count(content, saved):
    with pytest.raises(ValueError, match="must be a whole number"):
        describe(saved(with_cell(content)))


@pytest.mark.parametrize(
    "page",
    [
        f"<table>{HEAD}{X}<tr hidden>{EXTRA}{Y}</table>",
        f"<table>{HEAD}{X}<tr style='visibility:collapse'>{EXTRA}{Y}</table>",
        f"<table>{HEAD}<tbody style='display:none'><tr>{EXTRA}<tbody>{X}{Y}</table>",
        f"<table>{HEAD}{X}<template><tr>{EXTRA}</template>{Y}</table>",
        TABLE.replace("<td>10", "<td hidden colspan=2 rowspan=2>7<td>10"),
        f"<table hidden>{HEAD}<tr>{EXTRA}</table>{TABLE}",
        f"<div hidden><div></div><table><tr>{EXTRA}</table></div>{TABLE}",
        f"<table hidden><tr>{EXTRA}</tr>{TABLE}",
        f"<table><thead>{HEAD}<tfoot>{Y}<tbody>{X}</table>",
        f"<table><tbody>{X}{Y}<thead>{HEAD}</table>",
        f"<table><caption>Cures<colgroup><col><col span=2>{HEAD}{X}{Y}",
        f"{HEAD}{X}{Y}",
        f"<meta charset=utf-8><p>Cures{TABLE}<p>Source: a trial",
        f"<table><tr><td>Menu<td><h2>Cures</h2>{TABLE}Source: a trial</table>",
        f"<table><tr><td><table><tr><td>{TABLE}</table></table>",
        f"<table>{HEAD}{X}<tr><td colspan=3><table>{Y}</table></table>",
        f"<table><thead><tr><th rowspan=2>arm<th>yes<th>no</thead>{X}{Y}</table>",
        f"<table><tr><th rowspan=0>arm<th>yes<th>no<tbody>{X}{Y}</table>",
        f"<table><tr><th rowspan=2>arm<th rowspan=2>yes<th rowspan=2>no</tr><tr></tr>\n{X}{Y}</table>",
    ],
)
def test_a_table_has_the_rows_that_a_browser_shows(page, saved):
    found = describe(saved(page))
    assert found["counts"] == [[10, 20], [30, 40]]
    assert found["row_names"] == ["x", "y"]


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ("<tr><td rowspan=0>A<td>x<tr><td>y<tr><td>z<tbody><tr><td>B<td>w", "Ax Ay Az Bw"),
        ("<tr><td rowspan=3>A<td>x<tr></tr><tr><td>y<tr><td>B<td>w", "Ax Ay Bw"),
        ("<tr><td rowspan=2>A<td>x<tr hidden><td>y<tr><td>z", "Ax Az"),
        ("<tr><td rowspan=2>A<td>x<tr style='visibility:hidden'><td>y<tr><td>B<td>z", "Ax Bz"),
        ("<tr><td rowspan=2>A<td><table><tr><td>x</table><tr><td>y", "Ax Ay"),
        ("<tr><td rowspan=2 colspan=2>A<tr><td>y", "AA AAy"),
        ("<tr><td>A<td rowspan=2>B<td>C<tr><td colspan=2>x<td>y", "ABC xBy"),
        ("<tr><td colspan=' +2px'>A<td colspan=0>B<td colspan=-2>C<td colspan=two>D<td colspan=2.9>E", "AABCDEE"),
        ("<tr><td rowspan=-1>A<td rowspan=00000000002>B<tr><td>x<td>y", "AB xBy"),
        ("<tr><td colspan=99999999999>A<td>B", "A" * 1000 + "B"),
    ],
)
def test_spans(rows, expected, saved):
    assert " ".join(map("".join, read_sheet(saved(f"<table>{rows}</table>")).rows)) == expected


def test_an_invisible_cell_keeps_its_place(saved):
    assert read_sheet(saved("<table><tr><td>A<td style='visibility:hidden'>B<td>C")).rows == [("A", "", "C")]


def test_what_is_hidden_in_cells_is_reported(saved):
    page = f"<nav hidden>Menu</nav>\n<table>{HEAD}<script>x</script>\n{X}<i hidden>7</i>\n<tr hidden>{EXTRA}\n{Y}"
    assert describe(saved(page))["left_out"] == ["left out text on lines 3, 4 (the page hides it)."]


@pytest.mark.parametrize(
    ("page", "message"),
    [
        (f"<h1>Cures</h1>\n<div hidden>{TABLE}</div>", "line 2: the page hides this table"),
        (TABLE.replace("30", "many"), "line 3: column 'yes' holds 'many'"),
        ("<table>" + "<tr><td rowspan=0 colspan=1000>A\n" * 3, "line 3: a row may span 2,000 columns"),
    ],
)
def test_an_error_names_its_line(page, message, saved):
    with pytest.raises(ValueError, match=message):
        describe(saved(page))


def test_a_reference_is_read_without_its_hidden_text(make):
    config = "tables:\n  t: {test: t_test, grid: {d: [0.2, 0.5], power: 0.8}, reference: book.html}\n"
    page = "<table><tr><th>d<th>n\n<tr><td>0.2<td><span hidden>1</span>394\n<tr hidden><td>0.5<td>7\n<tr><td>0.5<td>64"
    out = make(config, book_dot_html=page)
    assert "checked: 2; agreeing: 2" in (out / "verification.md").read_text(encoding="utf-8")
