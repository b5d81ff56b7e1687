"""The transforms in a pipeline of your own: keep the sentences that have an Ezafe, and count their lemmas.

python examples/own_pipeline.py corpus.txt kept [Beam's options]
"""

import sys

import apache_beam as beam
import numpy as np
import pyarrow as pa
from apache_beam.options.pipeline_options import PipelineOptions

from persian_nlp.beam import Annotate, ReadCorpus, SumCounts, WriteCorpus
from persian_nlp.records import Batch


def with_ezafe(batch: Batch) -> Batch:
    return batch.take(np.unique(batch.sentence_of_word[batch.numbers("ezafe") == 1]))


def lemma_counts(batch: Batch) -> pa.Table:
    return pa.table({"lemma": batch.words["lemma"], "count": np.ones(batch.word_count, np.int64)})


def main(corpus: str, output: str, *beam_args: str) -> None:
    # Beam's default runner downloads a program. This one is built in.
    options = PipelineOptions(["--runner=FnApiRunner", *beam_args])
    with beam.Pipeline(options=options) as pipeline:
        kept = pipeline | ReadCorpus(corpus) | Annotate("fa", "pos,ezafe,lemma") | beam.Map(with_ezafe)
        kept | WriteCorpus(f"{output}/sentences")
        (
            kept
            | SumCounts(lemma_counts)
            | beam.FlatMap(lambda table: [f"{row['lemma']}\t{row['count']}" for row in table.to_pylist()])
            | beam.io.WriteToText(f"{output}/lemmas", file_name_suffix=".tsv")
        )


if __name__ == "__main__":
    main(*sys.argv[1:])
