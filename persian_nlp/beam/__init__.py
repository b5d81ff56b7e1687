"""Beam transforms for your own pipeline. This is the only part of the library that imports Beam."""

from persian_nlp.beam.counting import SumCounts
from persian_nlp.beam.transforms import Annotate, ReadCorpus, ToDocuments, WriteCorpus

__all__ = ["Annotate", "ReadCorpus", "SumCounts", "ToDocuments", "WriteCorpus"]
