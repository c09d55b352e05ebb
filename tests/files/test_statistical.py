"""SPSS and Stata files: each code is one category, whatever its label says."""

import pandas as pd
import pyreadstat
import pytest

from powertables import describe

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.fixture(params=[pyreadstat.write_sav, pyreadstat.write_dta], ids=["sav", "dta"])
def saved(request, tmp_path):
    def save(frame, **labels):
        request.param(frame, str(tmp_path / "pilot"), variable_value_labels=labels)
        return tmp_path / "pilot"

    return save


def test_a_damaged_file_is_refused(saved):
    path = saved(pd.DataFrame({"arm": [1, 2], "q": [1, 2]}))
    path.write_bytes(path.read_bytes()[:200])
    with pytest.raises(ValueError, match="pilot is not a readable SPSS or Stata file.*Export it again"):
        describe(path)


def test_a_file_of_too_many_values_is_refused(saved, monkeypatch):
    monkeypatch.setattr("powertables._limits.DATA_FILE_CELLS", 3)
    with pytest.raises(ValueError, match=r"pilot has over 3 values\. Save only the columns that you need\.$"):
        describe(saved(pd.DataFrame({"arm": [1, 2], "q": [1, 2]})))
