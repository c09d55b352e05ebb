import csv
import html
import re
import shutil
from xml.etree import ElementTree

import openpyxl
import pandas as pd
import pytest
from conftest import HOSTILE, ROOT, contents, execute, need

from powertables._render.rounding import rounded

POWERS = "tables:\n  t:\n    test: chi_square\n    grid: {w: [0.1, 0.3], df: [1, 2], n: [87, 88]}\n"
AWKWARD = f"""
title: '{HOSTILE[0]}'
tables:
  names:
    title: '{" ".join(HOSTILE)} 日本 -- $x$'
    caption: '{"long" * 60}'
    notes: ['=1+1', '1. *first*']
    test: anova
    grid:
      design: 2b*2w
      labels: {{'{HOSTILE[0]}': ['a|b', '<script>'], '=1+1': ['_x', '$y$']}}
      mu: [1, 2, 3, 4.5]
      sd: 3
      n: [10, 20]
      pairwise: true
  across:
    test: two_proportions
    cases: [{{label: '{HOSTILE[0] * 3}', p1: 0.1}}, {{label: '=1+1', p1: 0.2}}, {{label: {"W" * 90}, p1: 0.3}}]
    grid: {{p2: [0.3, 0.5], power: 0.8}}
    columns: [label]
    show: [n, power, note]
  large:
    test: chi_square
    grid: {{power: [0.8, 0.9], w: {{from: 0.01, to: 0.6, by: 0.01}}, df: {{from: 1, to: 40}}}}
    columns: [df]
figures:
  means: {{kind: means, table: names, title: '{HOSTILE[0]}'}}
"""


def read(out, name):
    return (out / name).read_text(encoding="utf-8")


def compiled(folder, main="book"):
    need("pdflatex", "pdftotext")
    for _ in range(2):
        done = execute(
            ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", f"{main}.tex"], cwd=folder, errors="replace"
        )
        assert done.returncode == 0, done.stdout[-2000:]
        assert not re.findall(r"Overfull.*|Missing character.*", (folder / f"{main}.log").read_text(errors="replace"))
    return execute(["pdftotext", "-layout", f"{main}.pdf", "-"], cwd=folder).stdout


def test_rounding_is_half_up_and_deaf_to_the_last_bit():
    assert [rounded(x, 2) for x in (0.125, 0.125 - 3e-17, 0.124999, -0.001, 1e15)] == [
        "0.13",
        "0.13",
        "0.12",
        "0.00",
        "1" + "0" * 15 + ".00",
    ]


def test_all_formats_print_the_same_figures(make):
    out = make(POWERS + "    digits: 4\n")
    expected = [f"{power:.4f}" for power in pd.read_csv(out / "t.cells.csv").power]
    for name in ("t.md", "t.tex", "t.csv", "index.html"):
        assert re.findall(r"\b0\.\d{4}\b", read(out, name)) == expected, name
    cells = [
        cell
        for row in openpyxl.load_workbook(out / "tables.xlsx")["t"]
        for cell in row
        if cell.number_format == "0.0000"
    ]
    assert [cell.value for cell in cells] == list(map(float, expected))


def test_the_note_says_what_the_figures_are(make):
    config = (
        "tables:\n  t: {test: two_proportions, grid: {p1: [.1, .2], p2: .2, power: .8, alternative: "
        "less, alpha: .01}}\n"
    )
    text = read(make(config), "t.md")
    for words in (
        "n counts each group",
        "α = 0.01",
        "one-sided (p₁ < p₂)",
        "Fleiss",
        "p₂ = 0.20",
        "—ᵃ",
        "ᵃ There is no effect",
    ):
        assert words in text


def test_a_power_below_the_target_is_marked_even_if_it_rounds_up_to_it(make):
    out = make(POWERS + "    digits: 2\n    target: 0.8\n")
    assert re.search(r"0\.80\\\* +\| +0\.80 ", read(out, "t.md"))
    assert r"0.80\rlap{\textsuperscript{{*}}}" in read(out, "t.tex")
    assert "0.80<sup>*</sup>" in read(out, "index.html")
    assert "0.30,1,0.80,0.80,n=87: below the target" in read(out, "t.csv").replace("0.3,", "0.30,")
    assert '0.00"*"' in {cell.number_format for row in openpyxl.load_workbook(out / "tables.xlsx")["t"] for cell in row}


def test_format_options(make):
    options = (
        "    leading_zero: false\n    decimal_comma: true\n    labels: {df: FG}\n    formats: [md, "
        "csv]\n    caption: Hello\n"
    )
    out = make(POWERS + options)
    assert set(contents(out)) == {"t.md", "t.csv", "t.cells.csv", "verification.md", "manifest.json"}
    assert read(out, "t.csv").splitlines()[::3] == ["w;FG;n=87;n=88", "0,3;1;,799;,804"]
    assert "\nHello\n" in read(out, "t.md") and "0.799" in read(out, "t.cells.csv")


def test_row_groups_and_spanning_headers(make):
    out = make(POWERS.replace("n: [87, 88]", "n: [87, 88], alpha: [0.01, 0.05]") + "    columns: [alpha, n]\n")
    assert [line.split("|")[1].strip() for line in read(out, "t.md").splitlines()[4:8]] == ["0.1", "", "0.3", ""]
    assert r"\multicolumn{2}{c}{$\alpha$ = 0.01}" in read(out, "t.tex")


def test_a_template_of_ones_own(make):
    config = POWERS + "    title: a|b\n    templates: {md: my.j2}\n"
    template = "{{ document.title }}:{% for row in table.rows %} {{ row.cells[0].text }}{% endfor %}"
    assert read(make(config, my_dot_j2=template), "t.md") == "a\\|b: 0.154 0.121 0.799 0.708"
    with pytest.raises(ValueError, match="templates.*line 1"):
        make(config, my_dot_j2="{% for %}")
    with pytest.raises(ValueError, match="template failed.*unsafe"):
        make(config, my_dot_j2="{{ document.__class__.__init__ }}")


def test_text_stays_text(make):
    out = make(AWKWARD)
    text = read(out, "names.md")
    assert "<script>" not in text and "\n1\\. \\*first\\*" in text
    assert {len(re.findall(r"(?<!\\)\|", line)) for line in text.splitlines() if line.startswith("|")} == {4}
    page = read(out, "index.html")
    assert page.count("<script>") == 1 and " ".join(HOSTILE) in html.unescape(page)
    for name in ("names.csv", "names.cells.csv", "across.csv", "across.cells.csv"):
        fields = [field for row in csv.reader(read(out, name).splitlines()) for field in row]
        assert not any(field.startswith("=") for field in fields) and any("=1+1" in field for field in fields)
    cells = [cell for row in openpyxl.load_workbook(out / "tables.xlsx")["names"] for cell in row]
    assert {cell.data_type for cell in cells if cell.value == "=1+1"} == {"s"}
    assert {"<script>", "_x", "$y$", "=1+1"} <= set(ElementTree.parse(out / "means.svg").getroot().itertext())


def test_awkward_tables_compile_without_an_overfull_box(make):
    out = make(AWKWARD)
    text = compiled(out)
    assert "[draft] 50% of R&D_costs #1 ~ \\input{x} α ≤ β" in text and "<script>" in text
    pages = [page for page in text.split("\f") if re.search(r"\d+ +\d+ +\d+ +\d+ +\d+", page)]
    assert len(pages) > 8 and all("df" in page and "Table 3" in page for page in pages)
    printed = set(re.findall(r"\d+", text))
    assert set(pd.read_csv(out / "large.cells.csv").n.astype(str)) <= printed


def test_the_bundled_book_compiles(tmp_path):
    folder = shutil.copytree(ROOT / "outputs", tmp_path / "book", ignore=shutil.ignore_patterns(".*"))
    assert "1125" in compiled(folder)


def test_a_table_fits_a_plain_article_with_the_documented_preamble(make):
    out = make(POWERS.replace("df: [1, 2]", "df: {from: 1, to: 16}") + "    columns: [df]\n    text_width: 345\n")
    preamble = re.search(r"```latex\n(.*?)```", read(ROOT, "docs/output.md"), re.DOTALL)[1]
    (out / "paper.tex").write_text(
        f"\\documentclass{{article}}\n{preamble}\\begin{{document}}\\input{{t}}\\end{{document}}"
    )
    assert "Table 1: (continued)" in compiled(out, "paper")


FIGURES = """
tables:
  t: {test: formula_error, grid: {method: [z, arcsine], n: [10, 20], p_mean: [0.5, 0.8]}}
figures:
  curve: {kind: power_curve, test: anova, grid: {design: 2b*2w, mu: [0, 1, 0, 1], sd: 2, power: 0.8}}
  along: {kind: power_curve, test: chi_square, grid: {df: 1, w: [0.1, 0.3], n: [10, 50, 90]}}
  saw: {kind: sawtooth, test: two_proportions, grid: {p1: 0.6, p2: 0.2, power: 0.755, method: exact}}
  density: {kind: densities, test: chi_square, grid: {df: 1, e: 0.09, power: 0.8}}
  error: {kind: accuracy, table: t}
  means: {kind: means, test: anova, grid: {design: 2b*2w*2b, mu: [1, 2, 3, 4, 5, 6, 7, 8], sd: 1, n: 10}}
  p: {kind: p_values, test: anova, grid: {design: 3w, f: 0.3, n: 10, method: simulated, reps: 1000}}
"""


def test_pictures_carry_their_figures_and_repeat_to_the_byte(make):
    out = make(FIGURES)
    first = contents(out)
    expected = {"curve": "unattainable", "along": "w = 0.3", "saw": "Stays from: n = 21", "density": "λ = 7.920"}
    for name, words in (expected | {"error": "Arcsine", "means": "c: c2", "p": "power 0."}).items():
        assert words in read(out, f"{name}.svg") and first[f"{name}.pdf"].startswith(b"%PDF")
    for name in first:
        (out / name).unlink()
    assert contents(make(FIGURES)) == first
    assert b"CreationDate" not in first["p.pdf"] and b"dc:date" not in first["p.svg"]


def test_the_note_is_right_for_mixed_tests_and_mixed_groups(make):
    cases = "[{test: chi_square, w: 0.3, df: 1}, {test: anova, design: 3b, f: 0.25}]"
    text = read(make(f"tables:\n  t: {{cases: {cases}, grid: {{power: 0.8}}}}\n"), "t.md")
    assert "Pearson's noncentrality; noncentral F distribution." in text
    grid = "{p1: 0.3, p2: 0.5, power: 0.8, allocation: [[1, 1], [1, 2]]}"
    out = make(
        f"tables:\n  t: {{test: two_proportions, grid: {grid}}}\nfigures:\n  f: {{kind: power_curve, table: t}}\n"
    )
    assert "n counts group 1." in read(out, "t.md") and "n (in group 1)" in read(out, "f.svg")
