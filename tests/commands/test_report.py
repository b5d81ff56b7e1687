import re

import pytest


@pytest.mark.parametrize("output_format", ["parquet", "conllu"])
def test_the_page_accounts_for_the_job(run, sample, tmp_path, output_format):
    (tmp_path / "in.txt").write_bytes(sample.read_bytes() + b"\xff stray\n")
    job = run("annotate", tmp_path / "in.txt", "-o", tmp_path / "out", "--output-format", output_format)
    assert (job.status, run("report", tmp_path / "out").status) == (3, 0)
    page = (tmp_path / "out" / "_report.html").read_text("utf-8")
    figures = {label: value for value, label in re.findall("<dd>(.*?)</dd><dt>(.*?)</dt>", page)}
    assert f"{figures['words']} words in {figures['sentences']} sentences" in job.err
    assert (figures["documents"], figures["rejected records"]) == ("20", "1")
    assert "utf-8" in page.partition("Rejected records")[2].lower()


def test_a_treebank_is_drawn_right_to_left_with_arcs(run, treebank, tmp_path):
    assert run("report", treebank, "-o", tmp_path / "page.html", "--samples", 2).status == 0
    page = (tmp_path / "page.html").read_text("utf-8")
    assert page.count('<figure dir="rtl">') == page.count(">root</text>") == 2


def test_raw_text_and_unfinished_jobs_are_refused(run, sample, tmp_path):
    (tmp_path / "_job.json").write_text("{}")
    assert "annotate it first" in run("report", sample, "-o", tmp_path / "page.html").err
    assert "unfinished" in run("report", tmp_path).err
