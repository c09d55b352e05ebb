"""SPSS and Stata files: each code is one category, whatever its label says."""

import numpy as np
import pandas as pd
import pyreadstat
import pytest

from powertables import describe

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

COUNTS = [[1, 2, 3, 4, 5], [2, 3, 4, 5, 6]]


@pytest.fixture(params=[pyreadstat.write_sav, pyreadstat.write_dta], ids=["sav", "dta"])
def saved(request, tmp_path):
    def save(frame, **labels):
        request.param(frame, str(tmp_path / "pilot"), variable_value_labels=labels)
        return tmp_path / "pilot"

    return save


def scale(codes=(1, 2, 3, 4, 5)):
    """The first arm gives the codes 1, 2, 3, ... times, and the second 2, 3, 4, ... times."""
    rows = [(arm, code) for more, arm in enumerate("AB", 1) for i, code in enumerate(codes) for _ in range(i + more)]
    return pd.DataFrame(rows[::-1], columns=["arm", "q"])


@pytest.mark.parametrize(
    ("labels", "names"),
    [
        (["never", "", " ", "", "always"], ["never", "2", "3", "4", "always"]),
        (["never", "..", "..", "..", "always"], ["never", "2: ..", "3: ..", "4: ..", "always"]),
        (["never", "-", "-", "-", "always"], ["never", "2: -", "3: -", "4: -", "always"]),
        (["a b", "a  b", "A B", "c ", "c"], ["1: a b", "2: a  b", "A B", "4: c", "5: c"]),
        (["2", None, "4.0", None, "top"], ["1: 2", "2", "3: 4.0", "4", "top"]),
        (["x", "x", "1: x", None, None], ["1: x", "2: x", "3: 1: x", "4", "5"]),
        (["Total", "NA", ".", "Missing", "All"], ["Total", "NA", ".", "Missing", "All"]),
        (["", "", "", "", ""], ["1", "2", "3", "4", "5"]),
    ],
)
@pytest.mark.parametrize("options", [{}, {"rows": "arm", "columns": "q"}])
def test_each_code_is_a_category_in_the_order_of_the_codes(labels, names, options, saved):
    path = saved(scale(), q={code: label for code, label in enumerate(labels, 1) if label is not None})
    found = describe(path, **options)
    assert found["counts"] == COUNTS
    assert found["column_names"] == names


@pytest.mark.parametrize(
    ("missing", "kept"),
    [(3, [1, 2, 4, 5]), ("3: ..", [1, 2, 4, 5]), ("..", [1, 5]), ("never,4", [2, 3, 5]), (9, [1, 2, 3, 4, 5])],
)
def test_missing_names_one_code_or_all_that_have_a_label(missing, kept, saved):
    path = saved(scale(), q={1: "never", 2: "..", 3: "..", 4: "..", 5: "always", 9: ".."})
    assert describe(path, missing=missing)["counts"][0] == kept


def test_an_order_or_a_success_never_merges_codes(saved):
    path = saved(scale([1, 2, 3, 4]), q={1: "yes", 2: "Yes", 3: "no", 4: "no"})
    assert describe(path, order="q=no,2,1")["counts"][0] == [3, 4, 2, 1]
    with pytest.raises(ValueError, match="has the category 'Yes' too"):
        describe(path, order="q=no,yes")
    with pytest.raises(ValueError, match="one of two outcomes, and they are 3: no, 4: no"):
        describe(path, missing="1,2", success="no")
    assert describe(path, missing="1,2", success=4)["counts"][0] == [4, 3]


def test_a_label_that_sounds_missing_is_counted_with_a_notice(saved):
    path = saved(scale([1, 2, 9]), q={1: "yes", 2: "no", 9: "N/A"})
    with pytest.warns(UserWarning, match="counted 'N/A' in 'q'.*pass --missing 9"):
        assert describe(path)["n"] == 15
    assert describe(path, missing=9)["n"] == 8


def test_a_code_labelled_total_is_a_category(saved):
    labels = {"loss": {1: "Total", 2: "Partial", 3: "None"}}
    raw = pd.DataFrame({"loss": [2, 2, 3, 3, 3, 1], "y": [0, 1, 0, 0, 1, 1]})
    assert describe(saved(raw, **labels), rows="loss", columns="y")["counts"] == [[0, 1], [1, 1], [2, 1]]
    listed = pd.DataFrame({"loss": [1, 1, 2, 2, 3, 3], "y": [0, 1] * 3, "count": [5, 6, 7, 8, 9, 4]})
    assert describe(saved(listed, **labels), weight="count")["counts"] == [[5, 6], [7, 8], [9, 4]]


@pytest.mark.parametrize("label", ["Total", "All"])
def test_a_code_that_is_the_sum_of_the_others_is_asked_about(label, saved):
    listed = pd.DataFrame({"loss": [1, 1, 2, 2, 3, 3], "y": [0, 1] * 3, "count": [5, 6, 7, 8, 12, 14]})
    path = saved(listed, loss={1: "None", 2: "Some", 3: label})
    with pytest.raises(ValueError, match="(?s)--totals drop.*N = 26.*--totals keep.*N = 52"):
        describe(path, weight="count")


def test_margins_of_an_unused_variable_are_not_counted_twice(saved):
    counts = [5, 6, 7, 8, 1, 2, 3, 4, 6, 8, 10, 12]
    listed = pd.DataFrame({"site": np.repeat([1, 2, 9], 4), "arm": list("AABB") * 3, "y": [0, 1] * 6, "count": counts})
    path = saved(listed, site={1: "East", 2: "West", 9: "Total"})
    assert describe(path, rows="arm", columns="y", weight="count")["counts"] == [[6, 8], [10, 12]]


def test_groups_whose_labels_differ_in_case_stay_apart(saved):
    batches = pd.DataFrame({"arm": [1, 2, 3] * 2, "successes": [1, 2, 3, 4, 5, 7], "n": [10] * 6})
    found = describe(saved(batches, arm={1: "drug", 2: "Drug", 3: "sham"}), group="arm", size="n", outcome="successes")
    assert found["group_means"] == [5 / 20, 7 / 20, 10 / 20]


def test_a_text_variables_codes(tmp_path):
    def described(codes, labels, **options):
        pyreadstat.write_sav(scale(codes), str(tmp_path / "pilot.sav"), variable_value_labels={"q": labels})
        return describe(tmp_path / "pilot.sav", **options)

    numbered = described(["1", "2", "9", "10", "11"], {"1": "low", "2": "", "9": "mid", "10": "mid"})
    assert numbered["column_names"] == ["low", "2", "9: mid", "10: mid", "11"]
    assert numbered["counts"] == COUNTS
    assert "'q'" not in numbered["gamma_caution"]
    lettered = described(["L", "M", "H", "NA", ""], {"L": "low", "M": "medium", "H": "high"})
    assert lettered["column_names"] == ["high", "low", "medium"]
    assert "'q' is only alphabetical" in lettered["gamma_caution"]
    assert described(["L", "M", "H"], {"L": "x", "M": "x"}, missing="L")["column_names"] == ["H", "M: x"]


@pytest.mark.parametrize("source", ["file", "DataFrame"])
def test_single_precision_gives_the_decimals_that_were_typed(source, tmp_path):
    data = scale([0.1, 0.25, 1.7, 99.9]).astype({"q": np.float32})
    if source == "file":
        data.to_stata(data := tmp_path / "pilot.dta", write_index=False)
    found = describe(data, rows="arm", columns="q", missing=99.9)
    assert found["column_names"] == ["0.1", "0.25", "1.7"]


def test_a_labelled_float_keeps_its_labels(tmp_path):
    frame = scale([0, 0.1, 1]).astype({"q": np.float32})
    frame.to_stata(tmp_path / "pilot.dta", write_index=False, value_labels={"q": {0: "none", 1: "full"}})
    assert describe(tmp_path / "pilot.dta")["column_names"] == ["none", "0.1", "full"]
    assert describe(tmp_path / "pilot.dta", missing=0.1)["counts"] == [[1, 3], [2, 4]]


def test_a_damaged_file_is_refused(saved):
    path = saved(pd.DataFrame({"arm": [1, 2], "q": [1, 2]}))
    path.write_bytes(path.read_bytes()[:200])
    with pytest.raises(ValueError, match="pilot is not a readable SPSS or Stata file.*Export it again"):
        describe(path)


def test_a_file_of_too_many_values_is_refused(saved, monkeypatch):
    monkeypatch.setattr("powertables._limits.DATA_FILE_CELLS", 3)
    with pytest.raises(ValueError, match=r"pilot has over 3 values\. Save only the columns that you need\.$"):
        describe(saved(pd.DataFrame({"arm": [1, 2], "q": [1, 2]})))
