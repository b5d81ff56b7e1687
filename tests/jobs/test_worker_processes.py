"""The portable path that Flink and Spark use, and the local runner's worker processes."""

import os
import subprocess
import sys

import pytest

SERVICE = """
import sys
from apache_beam.runners.portability.local_job_service import LocalJobServicer
from pipelines.runner import loopback_servers
with loopback_servers():
    service = LocalJobServicer()
    print(service.start_grpc_server(), flush=True)
    sys.stdin.read()
    service.stop()
"""


@pytest.fixture(scope="module")
def portable(tmp_path_factory):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with subprocess.Popen(
        [sys.executable, "-c", SERVICE], cwd=tmp_path_factory.mktemp("service"), **pipes
    ) as service:
        yield (
            [
                "--runner=PortableRunner",
                f"--job_endpoint=localhost:{int(service.stdout.readline())}",
                "--environment_type=beam:env:harness_subprocess_python:v1",
                f"--environment_config={sys.executable} -m apache_beam.runners.worker.sdk_worker_main",
            ],
            service.pid,
        )


def pids(jobs, folder):
    return {int(worker.split(":")[1]) for worker in jobs.workers(folder)}


@pytest.mark.parametrize(("job", "table"), [("annotate", ""), ("count", "tag_contexts")])
def test_a_job_service_gives_the_local_run_s_results(jobs, portable, corpus, tmp_path, capfd, job, table):
    beam_args, service = portable
    remote, local = tmp_path / "remote", tmp_path / "local"
    assert jobs.run(job, corpus, "-o", remote, "--split-bytes", 4000, "--quiet", *beam_args) == 3
    assert not capfd.readouterr().err
    jobs.run(job, corpus, "-o", local, "--split-bytes", 4000)
    assert jobs.rows(remote / table) == jobs.rows(local / table) != []
    assert jobs.report(remote) == jobs.report(local)
    assert not pids(jobs, remote) & {os.getpid(), service}


def test_local_workers_can_be_processes(jobs, corpus, tmp_path, capfd):
    command = ("convert", corpus, "--split-bytes", 4000, "--workers", 2, "-o")
    assert jobs.run(*command, tmp_path / "processes", "--direct_running_mode", "multi_processing") == 3
    assert capfd.readouterr().err.startswith("Converted")
    jobs.run(*command, tmp_path / "threads")
    assert jobs.rows(tmp_path / "processes") == jobs.rows(tmp_path / "threads")
    assert len(pids(jobs, tmp_path / "processes") - {os.getpid()}) == 2
