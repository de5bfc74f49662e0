"""The tutorial data is written whole, and never over what a user has changed."""

import pytest

import tieline
from tieline.core.sample import write_sample, write_tutorials


def test_a_whole_sample_is_kept_and_one_with_a_gap_is_made_anew(tmp_path):
    sample = write_sample(tmp_path / "new" / "sample")
    original = sample.control.read_text()
    sample.control.write_text("changed")
    with pytest.raises(tieline.OutputError, match="exists"):
        write_sample(sample.control.parent)
    assert write_sample(sample.control.parent, keep=True).control.read_text() == "changed"
    sample.survey.unlink()
    assert write_sample(sample.control.parent, keep=True).control.read_text() == original


def test_every_tutorial_has_its_folder(tmp_path):
    write_tutorials(tmp_path)
    filled = {file.parent.name for file in tmp_path.glob("*/*")}
    assert filled == {"cadastre", "alignment", "block", "archive", "satellite", "sheets"}
