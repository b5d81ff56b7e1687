"""Beam builds the whole request. A folder stands in for Cloud Storage, and a local run for the service."""

import shutil
import subprocess
import sys
import zipfile
from pathlib import Path
from unittest import mock

import pytest
from apache_beam.options.pipeline_options import PipelineOptions
from apache_beam.portability.api import beam_runner_api_pb2
from apache_beam.runners.portability.fn_api_runner.fn_runner import FnApiRunner
from apache_beam.transforms.environments import EmbeddedPythonEnvironment

from persian_nlp.beam import models
from persian_nlp.model.folder import BUNDLED
from pipelines.staging import build_wheel

FLAGS = ["--runner=DataflowRunner", "--project=my-project", "--region=europe-west4", "--no_auth"]
FLAGS += ["--temp_location=gs://bucket/temp"]


class Cloud:
    """The methods of Beam's storage client, and of the Dataflow client, that a job calls."""

    def __init__(self, root):
        self.root, self.requests, self.seen = root, [], set()

    def local(self, path):
        return self.root / path.removeprefix("gs://")

    def is_soft_delete_enabled(self, path):
        return False

    def open(self, path, mode, **_):
        self.local(path).parent.mkdir(parents=True, exist_ok=True)
        self.seen.add((mode, path))
        return self.local(path).open(mode)

    def exists(self, path):
        return self.local(path).is_file()

    def _status(self, path):
        return {"size": self.local(path).stat().st_size, "updated": 0}

    def list_files(self, prefix, with_metadata):
        paths = [f"gs://{file.relative_to(self.root)}" for file in self.root.rglob("*") if file.is_file()]
        return [(path, tuple(self._status(path).values())) for path in paths if path.startswith(prefix)]

    def copy_batch(self, pairs):
        for source, target in pairs:
            with self.open(target, "wb") as file:
                file.write(self.local(source).read_bytes())
        return [(*pair, None) for pair in pairs]

    def delete_batch(self, paths):
        return [(path, self.local(path).unlink()) for path in paths]

    def stage_file(self, folder, name, stream, *_):
        with self.open(f"{folder}/{name}", "wb") as file:
            shutil.copyfileobj(stream, file)

    def create_job(self, request):
        self.requests.append(request)
        staged = self.local(request.job.environment.sdk_pipeline_options["options"]["pipelineUrl"])
        pipeline = beam_runner_api_pb2.Pipeline.FromString(staged.read_bytes())
        for environment in pipeline.components.environments.values():
            environment.CopyFrom(EmbeddedPythonEnvironment.default().to_runner_api(None))
        models._loaded.clear()
        FnApiRunner().run_via_runner_api(pipeline, PipelineOptions([]))
        return type(request.job)(id="1", current_state="JOB_STATE_DONE")


@pytest.fixture
def cloud(tmp_path, monkeypatch):
    pytest.importorskip("google.cloud.storage", reason="needs the gcp extra")
    from apache_beam.runners.dataflow.internal import apiclient

    cloud, credentials = Cloud(tmp_path / "cloud"), mock.Mock(side_effect=AssertionError)
    monkeypatch.setattr("google.auth.default", credentials)
    monkeypatch.setattr("apache_beam.io.gcp.gcsio.GcsIO", lambda **_: cloud)
    monkeypatch.setattr(apiclient, "create_storage_client", lambda *_: None)
    monkeypatch.setattr(apiclient.DataflowApplicationClient, "stage_file", cloud.stage_file)
    for client in ("Jobs", "Messages", "Metrics"):
        monkeypatch.setattr(apiclient.dataflow, f"{client}V1Beta3Client", lambda **_: cloud)
    yield cloud
    credentials.assert_not_called()


def test_the_request_carries_the_package_and_the_model(jobs, cloud, corpus, tmp_path):
    with cloud.open("gs://bucket/corpus.txt", "wb") as file:
        file.write(corpus.read_bytes())
    model = shutil.copytree(BUNDLED / "fa", tmp_path / "model")
    assert (
        jobs.run("annotate", "gs://bucket/corpus.txt", "-o", "gs://bucket/out", "--model", model, *FLAGS) == 3
    )

    request = cloud.requests[-1]
    assert (request.project_id, request.location) == ("my-project", "europe-west4")
    (wheel,) = [p for p in request.job.environment.worker_pools[0].packages if p.name.endswith(".whl")]
    staged = next(cloud.root.rglob(wheel.name))
    assert "persian_nlp/beam/splits.py" in zipfile.ZipFile(staged).namelist()
    read = [path for mode, path in cloud.seen if mode == "rb"]
    assert any(path.startswith("gs://bucket/temp/") and path.endswith("/manifest.json") for path in read)
    assert not list(cloud.root.rglob("manifest.json"))
    jobs.run("annotate", corpus, "-o", tmp_path / "local")
    assert jobs.rows(cloud.local("gs://bucket/out")) == jobs.rows(tmp_path / "local")


def test_a_dry_run_submits_and_writes_nothing(jobs, cloud, capsys):
    with cloud.open("gs://bucket/corpus.txt", "wb") as file:
        file.write(jobs.text(3))
    assert jobs.run("count", "gs://bucket/corpus.txt", "-o", "gs://bucket/out", "--dry_run=true", *FLAGS) == 0
    assert "Dry run" in capsys.readouterr().err
    assert not cloud.requests and not cloud.local("gs://bucket/out").exists()


def test_local_paths_are_refused(jobs, cloud, corpus, capsys):
    assert jobs.run("annotate", corpus, "-o", "gs://bucket/out", *FLAGS) == 2
    assert "cannot reach" in capsys.readouterr().err


def test_the_staged_wheel_installs_and_stages_itself_with_no_checkout(tmp_path):
    wheel = build_wheel(tmp_path)
    install = ["install", "--no-index", "--no-deps", "--no-compile", "--disable-pip-version-check", "--quiet"]
    subprocess.run([sys.executable, "-m", "pip", *install, "--target", tmp_path / "site", wheel], check=True)
    installed = tmp_path / "site" / "persian_nlp"
    (tmp_path / "again").mkdir()
    with mock.patch("persian_nlp.__file__", str(installed / "__init__.py")):
        assert (
            zipfile.ZipFile(build_wheel(tmp_path / "again")).namelist() == zipfile.ZipFile(wheel).namelist()
        )
    assert (installed / "model" / "bundled" / "fa" / "manifest.json").exists()
    assert "Requires-Dist: numba" in next(Path(tmp_path / "site").glob("*.dist-info/METADATA")).read_text()
