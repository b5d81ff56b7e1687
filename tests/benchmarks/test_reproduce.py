import pytest
from click.testing import CliRunner

from benchmarks.reproduce.__main__ import main


def test_a_small_run_states_its_sizes_beside_the_papers_figures(corpora, tmp_path, monkeypatch):
    pytest.importorskip("matplotlib")
    monkeypatch.setenv("PERSIAN_NLP_CORPORA", str(corpora))
    arguments = ["ezafe-size", "ezafe", "--corpus-words", "5000", "--learner-folds", "0", "--plots", tmp_path]
    result = CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)
    assert "training and" in result.stdout and "(88.33)" in result.stdout
    assert (tmp_path / "ezafe-size.png").read_bytes().startswith(b"\x89PNG")
