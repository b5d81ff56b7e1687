import json
import os
import shutil
import sys
import threading
from collections import Counter

import pyarrow.parquet as pq
import pytest

import persian_nlp
from persian_nlp.beam.models import SharedAnnotator
from persian_nlp.beam.splits import SplitWork
from persian_nlp.beam.storage import BeamStorage
from persian_nlp.corpora.reading import read_corpus, read_documents
from persian_nlp.model.folder import BUNDLED

SMALL = ("--split-bytes", 4000)


def names(folder):
    return sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file())


@pytest.mark.parametrize(
    "options", [("--workers", 1), ("--workers", 3, *SMALL), ("--runner", "DirectRunner")]
)
def test_rows_are_the_library_s_in_input_order(jobs, clean_corpus, tmp_path, options):
    assert jobs.run("annotate", clean_corpus, "-o", tmp_path / "out", *options) == 0
    expected = persian_nlp.load("fa").annotate(read_documents(clean_corpus))
    assert jobs.rows(tmp_path / "out") == expected.to_pylist()


def test_the_folder_opens_as_it_is_and_a_run_prints_only_its_summary(jobs, clean_corpus, tmp_path, capfd):
    out = tmp_path / "خروجی [1]"
    assert jobs.run("annotate", clean_corpus, "-o", out, *SMALL) == 0
    parts = [name for name in names(out) if not name.startswith("_")]
    assert parts == [f"part-{number:05}.parquet" for number in range(len(parts))] and len(parts) > 3
    assert sorted({path.name for path in out.iterdir()} - set(parts)) == [
        "_SUCCESS",
        "_job.json",
        "_report.json",
    ]
    assert len(pq.read_table(out)) == jobs.report(out)["sentences"] == 600
    assert (out / "_SUCCESS").stat().st_mtime_ns == max(path.stat().st_mtime_ns for path in out.iterdir())
    printed = capfd.readouterr()
    lines = [line for line in printed.err.splitlines() if not line.startswith("Compiling")]
    assert not printed.out and len(lines) == 2 and "in 600 sentences of 300 records" in lines[0]


def test_workers_run_at_the_same_time_with_equal_shares(jobs, clean_corpus, tmp_path, monkeypatch):
    run, shares, meeting = SplitWork.run, Counter(), threading.Barrier(2, timeout=120)

    def meet_and_run(*args):
        shares[threading.get_ident()] += 1
        if shares[threading.get_ident()] == 1:
            meeting.wait()
        run(*args)

    monkeypatch.setattr(SplitWork, "run", meet_and_run)
    assert (
        jobs.run("convert", clean_corpus, "-o", tmp_path / "out", "--workers", 2, "--split-bytes", 1000) == 0
    )
    fewer, more = sorted(shares.values())
    assert fewer > 5 and more - fewer <= 1


def test_a_terminal_gets_a_progress_bar(jobs, clean_corpus, tmp_path, capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    jobs.run("convert", clean_corpus, "-o", tmp_path / "out", *SMALL)
    shown = capsys.readouterr().err
    assert "100%" in shown and shown.count("%") > 3
    jobs.run("convert", clean_corpus, "-o", tmp_path / "quiet", "--quiet")
    assert not capsys.readouterr().err


def test_a_bad_record_is_set_aside_and_every_record_is_accounted_for(jobs, corpus, tmp_path, capsys):
    out = tmp_path / "out"
    assert jobs.run("annotate", corpus, "-o", out, *SMALL) == 3
    report = jobs.report(out)
    assert [report[name] for name in ("read", "written", "rejected", "empty")] == [300, 298, 1, 1]
    assert len({row["doc_id"] for row in jobs.rows(out)}) == 298
    (record,) = [json.loads(line) for file in (out / "_rejected").iterdir() for line in file.open("rb")]
    assert "corpus.txt" in record["file"] and "201" in str(record["position"])
    assert report["rejected_by_reason"] == {record["reason"]: 1}
    assert "Rejected: 1 record" in capsys.readouterr().err
    assert jobs.run("annotate", corpus, "-o", out, *SMALL) == 3
    assert jobs.run("annotate", corpus, "-o", out, *SMALL, "--strict") == 1


def test_strict_fails_in_one_line_and_the_job_can_go_on_without_it(jobs, corpus, tmp_path, capsys):
    command = ("convert", corpus, "-o", tmp_path / "out", "--workers", 2, *SMALL)
    assert jobs.run(*command, "--strict") == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert "corpus.txt" in line and "201" in line and "while running" not in line
    assert not (tmp_path / "out" / "_SUCCESS").exists()
    assert jobs.run(*command) == 3
    assert jobs.report(tmp_path / "out")["written"] == 298


@pytest.mark.parametrize("output_format", ["parquet", "avro", "conllu", "jsonl"])
def test_convert_goes_any_way(jobs, clean_corpus, tmp_path, output_format):
    assert jobs.run("annotate", clean_corpus, "-o", tmp_path / "first") == 0
    assert (
        jobs.run("convert", tmp_path / "first", "-o", tmp_path / "there", "--output-format", output_format)
        == 0
    )
    assert jobs.run("convert", tmp_path / "there", "-o", tmp_path / "back") == 0
    first, back = (pq.read_table(tmp_path / name) for name in ("first", "back"))
    columns = ["doc_id", "sent_index", "text", "form", "upos", "lemma", "ezafe"]
    assert back.select(columns).to_pylist() == first.select(columns).to_pylist()


def test_raw_text_is_tokenized_only_for_conllu(jobs, clean_corpus, tmp_path):
    assert jobs.run("convert", clean_corpus, "-o", tmp_path / "raw") == 0
    assert [row["text"] for row in jobs.rows(tmp_path / "raw")] == clean_corpus.read_text().splitlines()
    assert jobs.run("convert", clean_corpus, "-o", tmp_path / "words", "--output-format", "conllu") == 0
    assert len(read_corpus(tmp_path / "words")) == 600


def test_a_later_run_adds_layers_to_earlier_output(jobs, clean_corpus, tmp_path):
    jobs.run("annotate", clean_corpus, "-o", tmp_path / "whole")
    jobs.run("annotate", clean_corpus, "-o", tmp_path / "tags", "--layers", "pos")
    assert jobs.rows(tmp_path / "tags")[0]["ezafe"] is None
    assert jobs.run("annotate", tmp_path / "tags", "-o", tmp_path / "more", "--layers", "ezafe,lemma") == 0
    assert jobs.rows(tmp_path / "more") == jobs.rows(tmp_path / "whole")


def test_many_small_files_make_one_part(jobs, tmp_path):
    (tmp_path / "in").mkdir()
    for number in range(300):
        (tmp_path / "in" / f"{number}.txt").write_bytes(jobs.text(1, number))
    assert jobs.run("convert", tmp_path / "in", "-o", tmp_path / "out") == 0
    assert len(list((tmp_path / "out").glob("part-*"))) == 1
    assert len(jobs.rows(tmp_path / "out")) == 300


@pytest.mark.parametrize("job", ["annotate", "convert", "count"])
def test_an_empty_input_gives_empty_output(jobs, tmp_path, job):
    (tmp_path / "empty.txt").touch()
    assert jobs.run(job, tmp_path / "empty.txt", "-o", tmp_path / "out") == 0
    table = pq.read_table(tmp_path / "out" / ("lexicon" if job == "count" else ""))
    assert len(table) == 0 and table.column_names


@pytest.mark.parametrize("change", ["input", "options", "format"])
def test_other_results_are_refused_and_overwrite_removes_only_ours(jobs, corpus, tmp_path, capsys, change):
    out = tmp_path / "out"
    jobs.run("annotate", corpus, "-o", out, *SMALL)
    mine = ["_rejected/notes.txt", "notes.txt", "part-99999.parquet"]
    for name in mine:
        (out / name).write_text("mine")
    (out / "_report.html").touch()
    before = names(out)
    if change == "input":
        corpus.write_bytes(jobs.text(5))
    options = {"input": (), "options": ("--layers", "pos"), "format": ("--output-format", "jsonl")}[change]
    assert jobs.run("annotate", corpus, "-o", out, *SMALL, *options) == 1
    assert "--overwrite" in capsys.readouterr().err and names(out) == before
    jobs.run("annotate", corpus, "-o", out, *SMALL, *options, "--overwrite")
    jobs.run("annotate", corpus, "-o", tmp_path / "fresh", *SMALL, *options)
    assert names(out) == sorted([*names(tmp_path / "fresh"), *mine])
    assert all((out / name).read_text() == "mine" for name in mine)


def test_another_program_s_results_are_never_replaced(jobs, clean_corpus, tmp_path, capsys):
    (tmp_path / "out").mkdir()
    (tmp_path / "out" / "part-00000.parquet").write_text("theirs")
    assert jobs.run("convert", clean_corpus, "-o", tmp_path / "out") == 1
    assert jobs.run("convert", clean_corpus, "-o", tmp_path / "out", "--overwrite") == 1
    assert "is in the way" in capsys.readouterr().err
    assert (tmp_path / "out" / "part-00000.parquet").read_text() == "theirs"


def test_overwrite_cannot_destroy_the_input(jobs, clean_corpus, tmp_path):
    out = tmp_path / "out"
    jobs.run("convert", clean_corpus, "-o", out)
    os.symlink(out, tmp_path / "link")
    for source in (out, out / "part-00000.parquet", tmp_path / "link", tmp_path / "o*" / "part-*"):
        assert jobs.run("annotate", source, "-o", out, "--overwrite") in (1, 2)
    assert jobs.run("annotate", tmp_path / "missing.txt", "-o", out, "--overwrite") == 1
    assert len(jobs.rows(out)) == 300 and (out / "_SUCCESS").exists()


def test_output_inside_the_input_folder_is_not_read(jobs, clean_corpus, tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert jobs.run("convert", ".", "-o", "out") == jobs.run("convert", ".", "-o", "out") == 0
    assert "Nothing to do" in capsys.readouterr().err


def test_unfinished_output_is_not_taken_for_a_corpus(jobs, clean_corpus, tmp_path, capsys):
    jobs.run("convert", clean_corpus, "-o", tmp_path / "out")
    (tmp_path / "out" / "_SUCCESS").unlink()
    assert jobs.run("annotate", tmp_path / "out", "-o", tmp_path / "next") == 1
    assert "unfinished" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("args", "status", "cause"),
    [
        (("missing.txt", "-o", "out"), 1, "missing.txt"),
        (("clean.txt", "-o", "clean.txt"), 2, "is a file"),
        (("clean.txt", "-o", "out", "--layers", "pos,lema"), 2, "lema"),
        (("clean.txt", "-o", "out", "--workers", "0"), 2, "workers"),
        (("clean.txt", "-o", "out", "--runner", "NoSuchRunner"), 2, "NoSuchRunner"),
        (("nowhere://bucket/a.txt", "-o", "out"), 2, "nowhere://"),
        (("clean.txt", "-o", "out", "--model", "damaged"), 1, "damaged"),
    ],
)
def test_a_mistake_gets_one_line_and_no_output(jobs, clean_corpus, capsys, monkeypatch, args, status, cause):
    monkeypatch.chdir(clean_corpus.parent)
    if "damaged" in args:
        shutil.copytree(BUNDLED / "fa", "damaged")
        next(clean_corpus.parent.glob("damaged/tagger.*")).write_bytes(b"")
    assert jobs.run("annotate", *args) == status
    (line,) = capsys.readouterr().err.splitlines()
    assert cause in line and not os.path.exists("out")


def test_the_user_s_words_reach_workers_and_the_fingerprint(jobs, tmp_path):
    text, words = tmp_path / "text.txt", tmp_path / "words.txt"
    text.write_text("او به دانشگاح رفت.\n")
    words.write_text("دانشگاح\n")
    shared = SharedAnnotator.of(persian_nlp.load("fa", "spelling", user_words=(str(words),)), BeamStorage())
    command = ("annotate", text, "-o", tmp_path / "out", "--layers", "spelling", "--user-words", words)
    assert jobs.run(*command) == 0
    words.write_text("دیگر\n")
    assert jobs.run(*command) == 1
    assert jobs.run(*command, "--overwrite") == 0
    assert any(jobs.rows(tmp_path / "out")[0]["spelling"])
    assert not any(shared._load()(text.read_text())[0]["spelling"])


def test_a_table_without_rows_gives_a_file_with_the_schema(jobs, tmp_path):
    (tmp_path / "header.csv").write_text("text,topic\n")
    steps = [("annotate", "parquet"), ("convert", "avro"), ("convert", "parquet")]
    source = tmp_path / "header.csv"
    for number, (job, kind) in enumerate(steps):
        assert jobs.run(job, source, "-o", tmp_path / str(number), "--output-format", kind) == 0
        source = tmp_path / str(number)
    table = pq.read_table(source)
    assert len(table) == 0 and "form" in table.column_names
    assert jobs.run("count", source, "-o", tmp_path / "counts") == 0


def test_converted_output_keeps_its_language(jobs, tmp_path):
    (tmp_path / "raw.txt").write_text("ذهب للمدرسة بسيارته.\n", encoding="utf-8")
    for kind in ("parquet", "conllu"):
        options = ("--lang", "ar", "--output-format", kind)
        assert jobs.run("annotate", tmp_path / "raw.txt", "-o", tmp_path / kind, *options) == 0
    for source, target, kind in [("parquet", "avro", "avro"), ("avro", "converted", "conllu")]:
        assert jobs.run("convert", tmp_path / source, "-o", tmp_path / target, "--output-format", kind) == 0
    direct, converted = (tmp_path / name / "part-00000.conllu" for name in ("conllu", "converted"))
    assert converted.read_bytes() == direct.read_bytes()
