import runpy
from collections import Counter
from pathlib import Path

import apache_beam as beam
import pytest

import persian_nlp
from persian_nlp.beam import Annotate, ReadCorpus, ToDocuments, WriteCorpus
from persian_nlp.beam.storage import BeamStorage
from persian_nlp.beam.transforms import _publish_drafts
from persian_nlp.corpora.options import ReadOptions
from persian_nlp.corpora.reading import read_documents
from persian_nlp.errors import InputError, PersianNlpError
from pipelines.runner import Runner


def test_the_example_pipeline(jobs, clean_corpus, tmp_path):
    example = runpy.run_path(str(Path(__file__).parents[2] / "examples" / "own_pipeline.py"))
    example["main"](str(clean_corpus), str(tmp_path / "out"))
    rows = persian_nlp.load("fa").annotate(read_documents(clean_corpus)).to_pylist()
    kept = [row for row in rows if any(row["ezafe"])]
    assert kept and jobs.rows(tmp_path / "out" / "sentences") == kept
    lines = [line for file in (tmp_path / "out").glob("lemmas*") for line in file.read_text().splitlines()]
    lemmas = Counter(lemma for row in kept for lemma in row["lemma"])
    assert sorted(lines) == sorted(f"{lemma}\t{count}" for lemma, count in lemmas.items())


def test_the_chain_equals_the_job_when_bundles_repeat(jobs, corpus, tmp_path):
    read = ReadCorpus(corpus, rejected=tmp_path / "bad", split_bytes=4000)
    with Runner(beam_args=["--direct_runner_bundle_repeat=1"]) as runner:
        parts = runner.collect(lambda pipeline: pipeline | read | Annotate() | WriteCorpus(tmp_path / "out"))
    jobs.run("annotate", corpus, "-o", tmp_path / "job")
    assert jobs.rows(tmp_path / "out") == jobs.rows(tmp_path / "job")
    assert sorted(map(str, (tmp_path / "out").iterdir())) == sorted(
        [str(tmp_path / "out" / "_SUCCESS"), *parts]
    )
    assert len(parts) > 1 and len(list((tmp_path / "bad").iterdir())) == 1
    with Runner() as runner, pytest.raises(PersianNlpError, match="not empty"):
        runner.run(lambda pipeline: pipeline | beam.Create([]) | WriteCorpus(tmp_path / "out"))


def test_publishing_can_be_retried_half_way(tmp_path):
    drafts = [(name, str(tmp_path / f"_{name}")) for name in "ab"]
    (tmp_path / "part-00000.jsonl").write_text("a")
    (tmp_path / "_b").write_text("b")
    parts = _publish_drafts(drafts, str(tmp_path), "jsonl", BeamStorage())
    assert [Path(part).read_text() for part in parts] == ["a", "b"]


def test_a_bad_record_is_not_dropped_in_silence(corpus):
    with Runner() as runner, pytest.raises(InputError, match="201"):
        plan = runner.plan([str(corpus)], ReadOptions())
        runner.run(lambda pipeline: pipeline | ReadCorpus(plan))


def test_strings_and_pairs_become_documents():
    texts = beam.Create(["هوا سرد شد.", ("mine", "باران آمد. برف نیامد.")])
    with Runner() as runner:
        batches = runner.collect(lambda pipeline: pipeline | texts | ToDocuments() | Annotate(layers="pos"))
    rows = [row for batch in batches for row in batch.to_arrow().to_pylist()]
    assert len(rows) == 3 and all(row["upos"] for row in rows)
    assert [row["text"] for row in rows if row["doc_id"] == "mine"] == ["باران آمد.", "برف نیامد."]


def test_collecting_nothing_gives_an_empty_list():
    with Runner() as runner:
        assert runner.collect(lambda pipeline: pipeline | beam.Create([1]) | beam.Filter(callable)) == []
