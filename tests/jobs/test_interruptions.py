import os
import signal

import pytest

from persian_nlp.beam.storage import BeamStorage


def stamps(folder):
    return {part.name: (part.stat().st_ino, part.stat().st_mtime_ns) for part in folder.glob("part-*")}


@pytest.mark.parametrize(("sent", "status"), [(signal.SIGKILL, -signal.SIGKILL), (signal.SIGINT, 130)])
def test_a_killed_job_resumes_to_the_same_rows(jobs, tmp_path, capsys, sent, status):
    corpus, out = tmp_path / "corpus.txt", tmp_path / "out"
    corpus.write_bytes(jobs.text(2000) + b"\xff\n")
    command = ("annotate", corpus, "-o", out, "--split-bytes", 2000)
    # A shell starts background jobs with Ctrl-C ignored, and children inherit that.
    with jobs.start(*command, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)) as process:
        jobs.wait_until(lambda: len(stamps(out)) >= 6 or process.poll() is not None)
        process.send_signal(sent)
        assert "Traceback" not in process.communicate()[1]
    assert process.returncode == status and not (out / "_SUCCESS").exists()
    finished = {f"part-{int(receipt.name):05}.parquet" for receipt in out.glob("_unfinished/*/receipts/*")}
    before = stamps(out)
    assert finished and jobs.rows(out)

    assert jobs.run(*command, "--workers", 3) == 3
    assert f"Resumed: {len(finished)} of" in capsys.readouterr().err
    assert all(stamps(out)[name] == before[name] for name in finished)
    jobs.run("annotate", corpus, "-o", tmp_path / "unbroken")
    assert jobs.rows(out) == jobs.rows(tmp_path / "unbroken")
    assert (jobs.report(out)["read"], jobs.report(out)["rejected"]) == (2001, 1)
    assert not (out / "_unfinished").exists()


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
@pytest.mark.parametrize("job", ["convert", "count"])
def test_a_disk_that_fills_at_any_file_loses_nothing(jobs, corpus, tmp_path, capsys, monkeypatch, job):
    create, created, room = BeamStorage.create, [], None

    def create_until_full(storage, path):
        created.append(path)
        return create(storage, path if room is None or len(created) <= room else "/dev/full")

    def results(folder):
        return [jobs.report(folder), jobs.rows(folder / "lexicon" if job == "count" else folder)]

    monkeypatch.setattr(BeamStorage, "create", create_until_full)
    command = (job, corpus, "--split-bytes", 12000, "--workers", 2, "-o")
    jobs.run(*command, tmp_path / "unbroken")
    # The last file, _SUCCESS, is empty.
    for files in range(0, len(created) - 1, 1 if job == "convert" else 4):
        out, room = tmp_path / str(files), files
        created.clear()
        capsys.readouterr()
        assert jobs.run(*command, out) == 1
        (line,) = capsys.readouterr().err.splitlines()
        assert "No space left on device" in line and str(out) in line
        assert not (out / "_SUCCESS").exists()
        room = None
        assert jobs.run(*command, out) == 3
        assert results(out) == results(tmp_path / "unbroken")


def test_a_part_that_went_missing_or_was_cut_is_written_again(jobs, clean_corpus, tmp_path):
    out = tmp_path / "out"
    command = ("convert", clean_corpus, "-o", out, "--split-bytes", 4000)
    jobs.run(*command)
    rows, before = jobs.rows(out), stamps(out)
    (out / "part-00001.parquet").unlink()
    (out / "part-00002.parquet").write_bytes(b"PAR1")
    assert jobs.run(*command) == 0
    assert jobs.rows(out) == rows
    assert [name for name, stamp in sorted(stamps(out).items()) if stamp != before[name]] == [
        "part-00001.parquet",
        "part-00002.parquet",
    ]


@pytest.mark.parametrize("job", ["annotate", "count"])
def test_repeated_bundles_double_nothing(jobs, corpus, tmp_path, job):
    once, repeated = tmp_path / "once", tmp_path / "repeated"
    jobs.run(job, corpus, "-o", once, "--split-bytes", 8000)
    assert (
        jobs.run(job, corpus, "-o", repeated, "--split-bytes", 8000, "--direct_runner_bundle_repeat", 1) == 3
    )
    table = "word_2grams" if job == "count" else ""
    assert jobs.rows(repeated / table) == jobs.rows(once / table)
    assert jobs.report(repeated) == jobs.report(once)
