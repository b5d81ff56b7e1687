"""Sets up Beam's runner for a job, runs pipelines on it, and brings small results and errors back."""

from __future__ import annotations

import contextlib
import functools
import os
import re
import sys
import tempfile
import uuid
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any
from unittest import mock

import apache_beam as beam
import click
import grpc
import pyarrow as pa
from apache_beam.io.filesystems import FileSystems
from apache_beam.options import pipeline_options as beam_options
from apache_beam.runners.portability.fn_api_runner.fn_runner import FnApiRunner
from apache_beam.runners.runner import PipelineState, create_runner
from apache_beam.transforms.environments import SubprocessSDKEnvironment

from persian_nlp import errors
from persian_nlp.annotator import Annotator
from persian_nlp.beam import gathering
from persian_nlp.beam.activity import Activity
from persian_nlp.beam.counting import SumCounts
from persian_nlp.beam.models import SharedAnnotator
from persian_nlp.beam.storage import BeamStorage, is_local, join
from persian_nlp.beam.transforms import split_bytes_for
from persian_nlp.corpora.options import ReadOptions
from persian_nlp.corpora.planning import Plan, plan_splits
from persian_nlp.corpora.storage import find_files
from persian_nlp.errors import PersianNlpError, UsageError
from persian_nlp.learning.counts import CountFunction
from persian_nlp.model.registry import LANGUAGES
from persian_nlp.records import Batch
from pipelines.run_options import RunOptions
from pipelines.staging import stage_model, stage_package

Build = Callable[[beam.Pipeline], Any]

_LOCAL_RUNNERS = {"direct", "switchingdirect", "fnapi"}
_EXTRAS = {"dask": ("dask", "distributed"), "dataflow": ("gcp", "google.cloud.storage")}
_DASK_RUNNER = "apache_beam.runners.dask.dask_runner.DaskRunner"
_MAP_TASKS = 2000


class Runner:
    """Use as a context manager. `scratch` is a folder that workers can write, if no --temp_location is."""

    def __init__(
        self, options: RunOptions | None = None, beam_args: Sequence[str] = (), scratch: str | None = None
    ) -> None:
        self.options = options or RunOptions()
        self._cleanup = contextlib.ExitStack()
        with self.options.beam_log():
            self.beam_options = beam_options.PipelineOptions(list(beam_args))
            named = self.beam_options.view_as(beam_options.StandardOptions).runner or "direct"
            self.name = named.rpartition(".")[2].lower().removesuffix("runner")
            self.is_local = self.name in _LOCAL_RUNNERS
            environment = self.beam_options.view_as(beam_options.PortableOptions).environment_type
            self._works_here = self.is_local or environment == "LOOPBACK"
            self._runner = self._set_up_local() if self.is_local else self._set_up_remote(named)
            FileSystems.set_options(self.beam_options)
            self.storage = BeamStorage.for_runner(self._runner, self.beam_options)
        self._scratch_parent = None if self.is_local else self._option("temp_location") or scratch

    def __enter__(self) -> Runner:
        return self

    def __exit__(self, *_: object) -> None:
        self._cleanup.close()

    def run(self, build: Build, on_progress: Callable[[int], object] | None = None) -> None:
        """Run what `build` adds to a pipeline. On Dask that must be one chain: only the last step is run."""
        with self.options.beam_log(), loopback_servers(self._works_here), Activity(on_progress) as activity:
            pipeline = self._new_pipeline()
            build(pipeline)
            try:
                self._wait_for(pipeline.run())
            except Exception as error:
                if cause := activity.failure or self._cause_of(error):
                    raise cause from (None if activity.failure else error)
                raise
        if self._option("dry_run"):
            click.echo("Dry run: the job request was built, and nothing was submitted.", err=True)
            raise click.exceptions.Exit

    def collect(self, build: Build, on_progress: Callable[[int], object] | None = None) -> list[Any]:
        """The elements, in no order, of the small PCollection that `build` returns."""
        path = join(self.scratch, f"results-{uuid.uuid4().hex}")
        save = beam.Map(gathering.save_results, path, self.storage)
        self.run(lambda pipeline: build(pipeline) | gathering.GatherAll() | "Save" >> save, on_progress)
        if not self.storage.exists(path):
            raise UsageError("the workers do not share this machine's files: give them a --temp_location")
        return gathering.load_results(path, self.storage)

    def map(self, function: Callable[[Any], Any], items: Iterable[Any]) -> list[Any]:
        """Small results of a function of `persian_nlp`, in order, computed by the workers."""
        items = list(items)
        if self.is_local or not items:
            pool = ThreadPoolExecutor(self.options.worker_count)
            try:
                return list(pool.map(function, items))
            finally:
                pool.shutdown(cancel_futures=True)
        step = -(-len(items) // _MAP_TASKS)
        groups = [(start, items[start : start + step]) for start in range(0, len(items), step)]
        apply = beam.Map(gathering.apply_numbered, function)
        numbered = dict(self.collect(lambda pipeline: pipeline | beam.Create(groups) | apply))
        return [result for start, _ in groups for result in numbered[start]]

    def plan(self, inputs: Sequence[str], options: ReadOptions) -> Plan:
        """The splits of the input, for `ReadCorpus`. Workers survey the files, and the driver reads none."""
        self.require_reachable(inputs)
        files = find_files(inputs, self.storage)
        return plan_splits(files, options, self.storage, split_bytes=split_bytes_for(files), run=self.map)

    def summation(self, function: CountFunction, batches: list[Batch]) -> pa.Table:
        """A `learning.counts.Summation` that runs as combiners."""
        summed = SumCounts(function, shards=self.options.worker_count)
        return pa.concat_tables(self.collect(lambda pipeline: pipeline | beam.Create(batches) | summed))

    def share(self, annotator: Annotator) -> SharedAnnotator:
        """A handle for workers. A model folder that they cannot reach is copied to where they can."""
        location = annotator.model.name
        if location not in LANGUAGES and is_local(location) and not is_local(self._scratch_parent or ""):
            location = stage_model(location, join(self.scratch, "model"), self.storage)
        return SharedAnnotator.of(annotator, self.storage, location)

    def require_reachable(self, paths: Iterable[str]) -> None:
        for path in paths:
            if self.name == "dataflow" and is_local(path):
                raise UsageError(f"Dataflow's workers cannot reach {path}: use a gs:// or s3:// location")

    @functools.cached_property
    def scratch(self) -> str:
        """A folder of this run's own, which the workers share, and which goes when the run ends."""
        if self._scratch_parent is None:
            return self._local_folder()
        folder = join(self._scratch_parent, f"persian-nlp-{uuid.uuid4().hex}")
        self._cleanup.callback(self._discard, folder)
        return folder

    def _discard(self, folder: str) -> None:
        with contextlib.suppress(OSError):  # the error that ended the job matters more
            self.storage.clear(folder)

    def _local_folder(self) -> str:
        return self._cleanup.enter_context(tempfile.TemporaryDirectory(prefix="persian-nlp-"))

    def _option(self, name: str) -> Any:
        owner = beam_options.TestOptions if name == "dry_run" else beam_options.GoogleCloudOptions
        return getattr(self.beam_options.view_as(owner), name)

    def _set_up_local(self) -> beam.runners.PipelineRunner:
        # DirectRunner would first download Prism. FnApiRunner's default mode gives each worker a thread
        # and opens no socket, and the kernels release the GIL.
        direct = self.beam_options.view_as(beam_options.DirectOptions)
        if self.options.workers or direct.direct_num_workers == 1:
            direct.direct_num_workers = self.options.worker_count
        if direct.direct_running_mode != "multi_processing":
            return FnApiRunner()
        # Beam's own command for a worker process logs every step, and breaks on a space in the path.
        direct.direct_running_mode = "in_memory"
        command = f'"{sys.executable}" -m apache_beam.runners.worker.sdk_worker_main'
        command += "" if self.options.verbose else f" 2>{os.devnull}"
        return FnApiRunner(SubprocessSDKEnvironment.from_command_string(command))

    def _set_up_remote(self, named: str) -> beam.runners.PipelineRunner:
        extra, module = _EXTRAS.get(self.name, (None, "apache_beam"))
        try:
            __import__(module)
            # Beam knows its Dask runner only by the full name.
            runner = create_runner(_DASK_RUNNER if self.name == "dask" else named)
        except (ImportError, ValueError) as error:
            missing = f"--runner {named} needs an extra: pip install 'persian-nlp[{extra}]'"
            raise UsageError(missing if extra else str(error)) from error
        if self._option("template_location"):
            raise UsageError(
                "a job cannot be a template, because its driver plans it and completes its output"
            )
        if self.name == "dask":
            from apache_beam.runners.dask.dask_runner import DaskOptions

            dask = self.beam_options.view_as(DaskOptions)
            if not dask.npartitions and not dask.partition_size:
                dask.partition_size = 1  # by default, 128 splits would go to one worker
        elif not self._works_here:
            stage_package(self.beam_options, self._local_folder())
        return runner

    def _new_pipeline(self) -> beam.Pipeline:
        try:
            return beam.Pipeline(self._runner, self.beam_options)
        except ValueError as error:
            raise UsageError(str(error)) from error

    def _wait_for(self, result: Any) -> None:
        try:
            state = result.wait_until_finish()
        except KeyboardInterrupt:
            with contextlib.suppress(Exception):
                result.cancel()
            raise
        finally:
            if self.name == "dask":  # Beam leaves its client open, and a cluster that the client started
                result.client.close()
        if state != PipelineState.DONE and not self._option("dry_run"):
            raise PersianNlpError(f"the job ended in state {state}: run the same command to resume")

    def _cause_of(self, error: Exception) -> Exception | None:
        """A worker's error comes back with a step name added, or as the text of a traceback."""
        text = re.sub(r" \[while running .*", "", f"{type(error).__name__}: {error}")
        if found := re.findall(r"\b(PersianNlp|Usage|Input|Model)Error: (.+)", text):
            return getattr(errors, f"{found[-1][0]}Error")(found[-1][1])
        if found := re.findall(r"Error: \[Errno \d+\] (.+)", text):
            return PersianNlpError(found[-1])
        if self.is_local or self.options.verbose:
            return None
        last_line = text.strip().splitlines()[-1]
        return PersianNlpError(f"the {self.name} runner failed: {last_line} (--verbose shows its log)")


@contextlib.contextmanager
def loopback_servers(enabled: bool = True) -> Iterator[None]:
    """Beam's servers for worker processes listen on every interface, with no option to say otherwise."""
    start_server = grpc.server

    def on_loopback(*args: Any, **kwargs: Any) -> grpc.Server:
        server = start_server(*args, **kwargs)
        listen = server.add_insecure_port
        server.add_insecure_port = lambda address: listen(address.replace("[::]", "localhost"))
        return server

    with mock.patch.object(grpc, "server", on_loopback if enabled else start_server):
        yield
