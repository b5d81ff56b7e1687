"""The reader of each input format."""

from persian_nlp.corpora.avro import AvroReader
from persian_nlp.corpora.bijankhan import BijankhanReader
from persian_nlp.corpora.conllu import Conll2009Reader, ConlluReader
from persian_nlp.corpora.dadegan import DadeganReader
from persian_nlp.corpora.delimited import DelimitedReader
from persian_nlp.corpora.hamshahri import HamshahriReader
from persian_nlp.corpora.jsonl import JsonlReader
from persian_nlp.corpora.openiti import OpenitiReader
from persian_nlp.corpora.parquet import ParquetReader
from persian_nlp.corpora.peykareh import PeykarehReader
from persian_nlp.corpora.plain_text import TextReader
from persian_nlp.corpora.quran_reader import QuranReader
from persian_nlp.corpora.reader import Reader
from persian_nlp.corpora.tagged_text import TaggedReader

READERS: dict[str, type[Reader]] = {
    "text": TextReader,
    "jsonl": JsonlReader,
    "csv": DelimitedReader,
    "tsv": DelimitedReader,
    "parquet": ParquetReader,
    "avro": AvroReader,
    "hamshahri": HamshahriReader,
    "openiti": OpenitiReader,
    "conllu": ConlluReader,
    "bijankhan": BijankhanReader,
    "peykareh": PeykarehReader,
    "dadegan": DadeganReader,
    "brown": TaggedReader,
    "tagged": TaggedReader,
    "quran": QuranReader,
    "propositions": ConlluReader,
    "conll2009": Conll2009Reader,
}
