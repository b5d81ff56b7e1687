import pytest

from benchmarks.dask_cluster import dask_cluster
from persian_nlp.beam import Annotate, ReadCorpus, WriteCorpus
from persian_nlp.beam.storage import BeamStorage
from pipelines.runner import Runner

distributed = pytest.importorskip("distributed", reason="needs the dask extra")

SMALL = ("--split-bytes", 3000)
# Runs on the workers. The model's name is logged each time that it is loaded.
COUNT_LOADS = """
import logging, os
logger = logging.getLogger("persian_nlp.beam.models")
logger.setLevel(logging.INFO)
logger.addHandler(logging.FileHandler(f"loads-{os.getpid()}"))
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("cluster")


@pytest.fixture(scope="module")
def cluster(folder):
    with dask_cluster(folder, 2) as cluster:
        with distributed.Client(cluster.address, set_as_default=False) as client:
            client.run(exec, COUNT_LOADS, {})
            # A worker that is still importing would leave so small a job to the other.
            client.run(exec, "import persian_nlp.beam, apache_beam.runners.dask.dask_runner", {})
        yield cluster


def test_annotate_equals_the_local_run_and_both_workers_load_once(jobs, cluster, folder, corpus, monkeypatch):
    monkeypatch.chdir(corpus.parent)
    assert jobs.run("annotate", corpus.name, "-o", "dask", *SMALL, *cluster.beam_args) == 3
    jobs.run("annotate", corpus.name, "-o", "local", *SMALL)
    dask, local = corpus.with_name("dask"), corpus.with_name("local")
    assert jobs.rows(dask) == jobs.rows(local)
    assert jobs.report(dask) == jobs.report(local)
    assert {path.name for path in dask.iterdir()} == {path.name for path in local.iterdir()}
    assert {int(worker.split(":")[1]) for worker in jobs.workers(dask)} == {w.pid for w in cluster.workers}
    loads = [(folder / f"loads-{worker.pid}").read_text() for worker in cluster.workers]
    assert loads == ["loading model fa\n"] * 2


@pytest.mark.parametrize(("job", "table"), [("convert", ""), ("count", "word_2grams")])
def test_other_jobs_equal_the_local_run(jobs, cluster, corpus, tmp_path, job, table):
    assert jobs.run(job, corpus, "-o", tmp_path / "dask", *SMALL, *cluster.beam_args) == 3
    jobs.run(job, corpus, "-o", tmp_path / "local", *SMALL)
    assert jobs.rows(tmp_path / "dask" / table) == jobs.rows(tmp_path / "local" / table) != []


def test_evaluate_equals_the_local_run(jobs, cluster, clean_corpus, tmp_path, capsys):
    jobs.run("annotate", clean_corpus, "-o", tmp_path / "gold", "--output-format", "conllu", *SMALL)
    assert jobs.run("evaluate", tmp_path / "gold", "--json", *cluster.beam_args) == 0
    on_dask = capsys.readouterr().out
    jobs.run("evaluate", tmp_path / "gold", "--json")
    assert on_dask == capsys.readouterr().out != ""


def test_the_public_transforms(jobs, cluster, clean_corpus, tmp_path):
    read = ReadCorpus(clean_corpus, split_bytes=4000)
    with Runner(beam_args=cluster.beam_args) as runner:
        runner.run(lambda pipeline: pipeline | read | Annotate() | WriteCorpus(tmp_path / "dask"))
    jobs.run("annotate", clean_corpus, "-o", tmp_path / "local")
    assert jobs.rows(tmp_path / "dask") == jobs.rows(tmp_path / "local")


def test_a_worker_s_error_is_one_line(jobs, cluster, corpus, tmp_path, capsys):
    assert jobs.run("convert", corpus, "-o", tmp_path / "out", "--strict", *cluster.beam_args) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert "201" in line and "while running" not in line


def test_the_driver_opens_no_input(jobs, cluster, clean_corpus, tmp_path, monkeypatch):
    opened, open_file = [], BeamStorage.open
    monkeypatch.setattr(BeamStorage, "open", lambda self, path: opened.append(path) or open_file(self, path))
    assert jobs.run("convert", clean_corpus, "-o", tmp_path / "out", *cluster.beam_args) == 0
    assert opened and str(clean_corpus) not in opened


def test_a_killed_worker_loses_and_doubles_nothing(jobs, cluster, tmp_path):
    """Last, since it leaves the cluster with one worker."""
    corpus, out = tmp_path / "corpus.txt", tmp_path / "dask"
    corpus.write_bytes(jobs.text(2000) + b"\xff\n")
    with jobs.start("annotate", corpus, "-o", out, *SMALL, *cluster.beam_args) as process:
        jobs.wait_until(lambda: len(list(out.glob("part-*"))) >= 8 or process.poll() is not None)
        cluster.workers[0].kill()
        assert not (out / "_SUCCESS").exists()
        printed = process.communicate()[1]
    assert process.returncode == 3 and printed.startswith("Annotated"), printed
    jobs.run("annotate", corpus, "-o", tmp_path / "local", *SMALL)
    assert jobs.rows(out) == jobs.rows(tmp_path / "local")
    assert jobs.report(out) == jobs.report(tmp_path / "local")
