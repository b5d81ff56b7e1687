"""Prints the seconds that `annotate` takes on one worker once it has started, and its peak memory."""

import json
import sys
import tempfile
import time
from itertools import islice
from pathlib import Path
from unittest import mock

from benchmarks.workspace import CACHE, peak_megabytes
from persian_nlp.model.folder import open_model
from pipelines import cli


def main(text: str, lang: str, *options: str) -> None:
    # Both jobs get one model, so that the timed one neither loads it nor holds a second copy.
    mock.patch("pipelines.commands.annotate.choose_model", return_value=open_model(lang)).start()
    with tempfile.TemporaryDirectory(dir=CACHE) as folder, open(text, encoding="utf-8") as lines:

        def annotate(source: object, output: str) -> None:
            destination = str(Path(folder, output))
            if cli.run(["annotate", str(source), "-o", destination, "--workers", "1", "--quiet", *options]):
                raise SystemExit(1)

        # A few lines load Beam, the kernels and the model, and leave the type caches all but empty.
        warm_up = Path(folder, "lines.txt")
        warm_up.write_text("".join(islice(lines, 20)), encoding="utf-8")
        annotate(warm_up, "warm-up")
        started = time.perf_counter()
        annotate(text, "timed")
        print(json.dumps({"seconds": time.perf_counter() - started, "megabytes": peak_megabytes()}))


if __name__ == "__main__":
    main(*sys.argv[1:])
