import functools
import io
import json

import pyarrow.parquet as pq
import pytest

from benchmarks.dask_cluster import dask_cluster
from persian_nlp.beam.output import OutputFolder
from persian_nlp.model.folder import BUNDLED
from pipelines.runner import Runner

boto3 = pytest.importorskip("boto3", reason="needs the aws extra")
moto_server = pytest.importorskip("moto.server", reason="needs moto[server]")

SMALL = ("--split-bytes", 8000)


class Bucket:
    def __init__(self, endpoint):
        keys = {"aws_access_key_id": "test", "aws_secret_access_key": "test", "region_name": "us-east-1"}
        self.client = boto3.client("s3", endpoint_url=endpoint, **keys)
        self.client.create_bucket(Bucket="corpora")
        self.flags = [f"--s3_endpoint_url={endpoint}"]
        self.flags += [f"--s3_{name.removeprefix('aws_')}={value}" for name, value in keys.items()]

    def put(self, key, content):
        self.client.put_object(Bucket="corpora", Key=key, Body=content)

    def get(self, key):
        return self.client.get_object(Bucket="corpora", Key=key)["Body"].read()

    def keys(self, prefix):
        listed = self.client.list_objects_v2(Bucket="corpora", Prefix=prefix).get("Contents", [])
        return [item["Key"] for item in listed]

    def rows(self, folder):
        parts = [io.BytesIO(self.get(key)) for key in self.keys(f"{folder}/part-")]
        return [row for part in parts for row in pq.read_table(part).to_pylist()]


@pytest.fixture(scope="module")
def bucket():
    server = moto_server.ThreadedMotoServer("127.0.0.1", 0, verbose=False)
    server.start()
    with pytest.MonkeyPatch.context() as patch:
        # Beam makes a client for each call, and each would parse the same descriptions of the service.
        patch.setattr(
            "botocore.session.create_loader", functools.cache(boto3.session.botocore.session.create_loader)
        )
        yield Bucket("http://{}:{}".format(*server.get_host_and_port()))
    server.stop()


def test_input_model_and_output_in_a_bucket_with_resume(jobs, bucket, corpus, tmp_path, monkeypatch):
    bucket.put("in [1]/corpus.txt", corpus.read_bytes())
    bucket.put("out-of-the-way/notes.txt", b"mine")
    for file in (BUNDLED / "fa").iterdir():
        bucket.put(f"model/{file.name}", file.read_bytes())
    command = ["annotate", "s3://corpora/in [1]/corpus.txt", "-o", "s3://corpora/out", *SMALL, *bucket.flags]
    command += ["--model", "s3://corpora/model", "--workers", 1]
    record, recorded = OutputFolder.record, []

    def fail_before_the_second_receipt(folder, receipt):
        recorded.append(receipt.split)
        if len(recorded) == 2:
            raise ConnectionError("the connection was lost")
        record(folder, receipt)

    monkeypatch.setattr(OutputFolder, "record", fail_before_the_second_receipt)
    assert jobs.run(*command) == 1
    assert len(bucket.keys("out/part-")) == 2 and not bucket.keys("out/_SUCCESS")
    assert jobs.run(*command) == 3
    assert recorded.count(recorded[0]) == 1 and recorded.count(recorded[1]) == 2

    local = tmp_path / "local"
    jobs.run("annotate", corpus, "-o", local, *SMALL)
    assert bucket.rows("out") == jobs.rows(local)
    assert bucket.keys("out/") == sorted(
        f"out/{p.relative_to(local)}" for p in local.rglob("*") if p.is_file()
    )
    assert json.loads(bucket.get("out/_report.json"))["written"] == 298

    bucket.put("out/notes.txt", b"mine")
    other = ["count", "s3://corpora/in*", "-o", "s3://corpora/out/", "--order", 1, *bucket.flags]
    assert jobs.run(*other) == 1
    assert jobs.run(*other, "--overwrite") == 3
    assert not bucket.keys("out/part-") and bucket.rows("out/lexicon")
    assert bucket.get("out/notes.txt") == bucket.get("out-of-the-way/notes.txt") == b"mine"


def test_local_worker_processes_reach_the_bucket(jobs, bucket, clean_corpus):
    options = ["--workers", 1, "--direct_running_mode", "multi_processing", *bucket.flags]
    assert jobs.run("convert", clean_corpus, "-o", "s3://corpora/by-process", *options) == 0
    assert len(bucket.rows("by-process")) == 300


def test_names_folders_and_globs(bucket):
    for key in ("m/a.txt", "m/a.txt.bak", "m/[a].txt", "m/deep/", "m/deep/b.txt", "more/c.txt"):
        bucket.put(key, b"")
    with Runner(beam_args=bucket.flags) as runner:
        for pattern, expected in {
            "m/a.txt": {"m/a.txt"},
            "m/[a].txt": {"m/[a].txt"},
            "m": {"m/a.txt", "m/a.txt.bak", "m/[a].txt", "m/deep/b.txt"},
            "m/*.txt": {"m/a.txt", "m/[a].txt"},
            "m/**/*.txt": {"m/a.txt", "m/[a].txt", "m/deep/b.txt"},
            "nothing": set(),
        }.items():
            found = runner.storage.match(f"s3://corpora/{pattern}")
            assert {file.path.removeprefix("s3://corpora/") for file in found} == expected


def test_a_failed_write_publishes_nothing(bucket):
    with (
        Runner(beam_args=bucket.flags) as runner,
        pytest.raises(ZeroDivisionError),
        runner.storage.publishing("s3://corpora/failed/part", "s3://corpora/failed/drafts") as file,
    ):
        file.write(b"half")
        raise ZeroDivisionError
    assert not bucket.keys("failed/")


def test_a_missing_bucket_gets_one_line(jobs, bucket, clean_corpus, capsys):
    assert jobs.run("convert", clean_corpus, "-o", "s3://no-bucket/out", *bucket.flags) == 1
    (line,) = [line for line in capsys.readouterr().err.splitlines() if "HTTP/1.1" not in line]
    assert "s3://no-bucket/out" in line


def test_dask_workers_reach_the_bucket_and_a_staged_model(jobs, bucket, corpus, tmp_path):
    pytest.importorskip("distributed", reason="needs the dask extra")
    bucket.put("dask/corpus.txt", corpus.read_bytes())
    with dask_cluster(tmp_path / "cluster", 1) as cluster:
        options = ["--model", BUNDLED / "fa", *bucket.flags, *cluster.beam_args]
        assert (
            jobs.run("annotate", "s3://corpora/dask/corpus.txt", "-o", "s3://corpora/by-dask", *options) == 3
        )
    jobs.run("annotate", corpus, "-o", tmp_path / "local")
    assert bucket.rows("by-dask") == jobs.rows(tmp_path / "local")
    assert not bucket.keys("by-dask/_unfinished")
