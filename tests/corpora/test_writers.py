import datetime
import decimal
import io
import json
from functools import cache
from pathlib import Path

import duckdb
import fastavro
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from hypothesis import given
from hypothesis import strategies as st
from udtools import Validator

from persian_nlp.corpora.avro import avro_schema
from persian_nlp.corpora.reading import read_corpus
from persian_nlp.errors import InputError, UsageError
from persian_nlp.records import SCHEMA, Batch

FORMATS = ["parquet", "avro", "jsonl", "conllu"]
FROM_TREEBANKS = ("restored", "deps", "misc", "comments", "extra_lines")
METADATA = pa.schema({"سال نشر": pa.int64(), "tags": pa.list_(pa.string())})
ANNOTATED = {
    "doc_id": "news/a b.txt:1",
    "sent_index": 4,
    "text": "خانه‌اش  سوخت.",
    "form": ["خانه‌", "اش", "سوخت", "."],
    "norm": ["خانه", "اش", "سوخت", "."],
    "char_start": [0, 5, 9, 13],
    "char_end": [5, 7, 13, 14],
    "joined": [False, True, False, False],
    "upos": ["NOUN", "PRON", "VERB", "PUNCT"],
    "xpos": ["N", "PR", "V", "PUNC"],
    "feats": ["_"] * 4,
    "unknown": [False, False, True, False],
    "ezafe": [False, None, False, False],
    "ezafe_prob": [0.3, 1e-9, 0.0, 1.0],
    "lemma": ["خانه", "او", "سوخت", "."],
    "stem": ["خانه", "a|b \\p", "سوخت", "."],
    "present_stem": [None, None, "سوز", None],
    "head": [3, 1, 0, 3],
    "deprel": ["nsubj", "nmod", "root", "punct"],
    "sense": [None, None, "سوخت.01", None],
    "sentence_type": "statement",
    "chunks": [{"kind": "NP", "first": 1, "last": 2, "head": 1}],
    "roles": [{"predicate": 3, "role": "ARG1", "head": 1, "first": 1, "last": 2}],
    "triples": [],
}
PLAIN = {
    "doc_id": "b",
    "sent_index": 0,
    "text": "باد",
    "form": ["باد"],
    "char_start": [0],
    "char_end": [3],
    "joined": [False],
}


def layers(rows):
    return [{name: value for name, value in row.items() if name not in FROM_TREEBANKS} for row in rows]


@cache
def validator(level):
    return Validator(lang="ud", level=level, output=io.StringIO())


def errors_in(path, level):
    state = validator(level).validate_files([str(path)])
    return [str(incident) for incident in state.error_tracker if incident.is_error()]


@pytest.mark.parametrize("output_format", FORMATS)
def test_output_reads_back_whole(read, save, written, output_format):
    fields = {"سال نشر": pa.array([1402, None]), "tags": pa.array([["x"], None])}
    batch = Batch.from_rows([ANNOTATED, PLAIN]).with_sentences(**fields)
    data = written(output_format, [batch.take([0]), batch.take([1])], metadata=METADATA)
    result = read(save(f"part.{output_format}", data), split_bytes=1)
    assert layers(result.rows) == layers(batch.to_arrow().to_pylist())
    again = written(output_format, result.batches, metadata=result.plan.metadata)
    assert read(save(f"again.{output_format}", again)).rows == result.rows


@pytest.mark.parametrize("output_format", FORMATS)
def test_every_input_goes_to_every_output(read, save, written, sample_name, output_format):
    source = read(save(sample_name))
    if output_format == "conllu" and "form" not in source.rows[0]:
        with pytest.raises(UsageError, match="tokenize"):
            written(output_format, source.batches)
        return
    path = save(
        f"part.{output_format}", written(output_format, source.batches, metadata=source.plan.metadata)
    )
    assert layers(read(path).rows) == layers(source.rows)
    assert output_format != "conllu" or not errors_in(path, 1)


@pytest.mark.parametrize("output_format", FORMATS)
def test_a_file_without_rows_is_valid(read, save, written, output_format):
    assert read(save(f"part.{output_format}", written(output_format, [Batch.from_rows([])]))).read == 0


@pytest.mark.parametrize("through", FORMATS)
def test_a_treebank_comes_out_as_it_went_in(read, save, written, samples, through):
    between = save(f"part.{through}", written(through, read(save("trees.conllu")).batches))
    assert written("conllu", read(between).batches).decode() == samples["trees.conllu"]


def test_layers_are_added_to_a_treebank(save, written, read):
    batch = read_corpus(save("trees.conllu"))
    batch = batch.with_words(norm=batch.values("form"), stem=["ریشه"] * 8, ezafe=[True] + [False] * 7)
    path = save("more.conllu", written("conllu", [batch]))
    assert read(path).rows == batch.to_arrow().to_pylist()
    assert not errors_in(path, 2)


def test_the_validator_sees_errors(save, samples):
    assert errors_in(save("a.conllu", samples["trees.conllu"].replace("SpaceAfter=No", "_")), 2)


def test_an_empty_column_is_not_a_label(read, save):
    (row,) = read(save("a.conllu", "1\tباد\t_\tNOUN\t_\t_\t_\t_\t_\t_\n")).rows
    assert [row[name] for name in ("upos", "lemma", "feats", "head", "ezafe")] == [["NOUN"], *[None] * 4]
    assert read(save("trees.conllu")).column("ezafe") == [[False] * 5, [True, False, False]]


def test_arabic_words_are_restored_inside_a_token(read, save, written):
    words = {"form": ["ل", "لمدرسة"], "norm": ["ل", "المدرسة"], "char_start": [0, 1], "char_end": [1, 7]}
    batch = Batch.from_rows([PLAIN | words | {"text": "للمدرسة", "joined": [False, True]}])
    for lang, second in (("ar", "المدرسة"), ("fa", "لمدرسة")):
        data = written("conllu", [batch], lang=lang)
        assert [line.split("\t")[1] for line in data.decode().splitlines() if "\t" in line] == [
            "للمدرسة",
            "ل",
            second,
        ]
        assert layers(read(save("a.conllu", data)).rows) == layers(batch.to_arrow().to_pylist())


WORD = st.text("اب#_|=\\ \t\u200c\u0653\u0651\u064e\xa0e\u0301", min_size=1, max_size=4).filter(
    lambda w: w == w.strip()
)
GAP = st.sampled_from(["", "", " ", " ", "  ", "\t", "\n", "\r\n\n", "\u200c", "\u2028", "\xa0"])


@given(
    words=st.lists(st.tuples(GAP, WORD, st.booleans()), min_size=1, max_size=5),
    doc_id=WORD | GAP.filter(bool),
)
@pytest.mark.parametrize("lang", ["fa", "ar"])
def test_no_text_breaks_conllu(read, save, written, words, doc_id, lang):
    row = {
        "doc_id": doc_id,
        "sent_index": 0,
        "text": "",
        "form": [],
        "char_start": [],
        "char_end": [],
        "joined": [],
    }
    for gap, word, joined in words:
        row["joined"].append(joined and bool(row["form"]))
        row["form"].append(word)
        row["char_start"].append(len(row["text"] + gap))
        row["text"] += gap + word
        row["char_end"].append(len(row["text"]))
    tree = {
        "upos": ["X"] * len(words),
        "head": [*range(len(words))],
        "deprel": ["root"] + ["dep"] * (len(words) - 1),
    }
    batch = Batch.from_rows([row | tree | {"norm": ["ن"] * len(words)}])
    path = save("a.conllu", written("conllu", [batch], lang=lang))
    assert not errors_in(path, 2)
    assert layers(read(path).rows) == layers(batch.to_arrow().to_pylist())
    assert written("conllu", read(path).batches, lang=lang) == path.read_bytes()


@pytest.mark.parametrize("output_format", ["propositions", "conll2009"])
def test_role_layouts_read_back(read, save, written, output_format):
    (row,) = read(save("roles.txt", written(output_format, [Batch.from_rows([ANNOTATED])]))).rows
    assert (row["sense"], row["head"]) == (ANNOTATED["sense"], ANNOTATED["head"])
    assert [(role["predicate"], role["role"], role["head"]) for role in row["roles"]] == [(3, "ARG1", 1)]


def test_decomposed_text_is_kept_and_stays_readable(read, save, written):
    text = "\u0627\u0653ب"
    batch = Batch.from_rows([PLAIN | {"text": text, "form": [text]}])
    path = save("a.conllu", written("conllu", [batch]))
    assert "# text = آب\n" in path.read_text("utf-8") and "ا\\u0653ب" in path.read_text("utf-8")
    assert read(path).column("form") == [[text]]


def test_json_is_real_utf8(written):
    line = written("jsonl", [Batch.from_rows([ANNOTATED])]).decode()
    assert "سوخت" in line and "\\u" not in line
    assert list(json.loads(line)) == SCHEMA.names


def test_other_tools_open_the_parquet(save, written):
    batches = [Batch.from_rows([ANNOTATED]), Batch.from_rows([PLAIN])]
    path = save("out/part-0.parquet", written("parquet", batches, provenance={"model": "fa"}))
    save("out/part-1.parquet", written("parquet", []))
    save("out/_report.json", "{}")
    assert pq.read_table(path.parent).schema.equals(SCHEMA)
    assert json.loads(pq.read_schema(path).metadata[b"persian_nlp.provenance"])["model"] == "fa"
    assert pq.read_metadata(path).row_group(0).column(0).compression == "ZSTD"
    assert list(pd.read_parquet(path.parent)["form"][1]) == ["باد"]
    assert duckdb.sql(f"select upos[1] from '{path.parent}/*.parquet'").fetchall() == [("NOUN",), (None,)]


@pytest.mark.parametrize("output_format", FORMATS)
def test_unusual_metadata_is_written(read, save, written, output_format):
    fields = {
        "when": pa.array([datetime.datetime(2020, 1, 2, 3, 4)]),
        "price": pa.array([decimal.Decimal("1.50")]),
        "ratio": pa.array([float("nan")]),
        "nested": pa.array([{"a b": [1]}]),
    }
    batch = Batch.from_rows([PLAIN]).with_sentences(**fields)
    (row,) = read(
        save(f"a.{output_format}", written(output_format, [batch], metadata=pa.table(fields).schema))
    ).rows
    assert str(row["when"]).replace("T", " ") == "2020-01-02 03:04:00"
    assert str(row["price"]) == "1.50"
    assert row["nested"] in ({"a b": [1]}, '{"a b": [1]}')


def test_a_later_schema_is_refused(read, tmp_path):
    pq.write_table(
        SCHEMA.with_metadata({"persian_nlp.schema_version": "99"}).empty_table(), tmp_path / "a.parquet"
    )
    with pytest.raises(InputError, match="upgrade"):
        read(tmp_path / "a.parquet")


def test_the_published_avro_schema_is_current():
    published = json.loads((Path(__file__).parents[2] / "schemas" / "sentence.avsc").read_text())
    assert fastavro.parse_schema(published)
    assert published == avro_schema(), "run: python -m persian_nlp.corpora.avro > schemas/sentence.avsc"


@pytest.mark.parametrize("name", ["fa/perdt/train.conllu", "fa/seraji/train.conllu"])
def test_real_treebanks_survive_a_round_trip(corpora, written, name):
    opening, rest = written("conllu", [read_corpus(corpora / name)]).split(b"\n", 1)
    assert opening == b"# newdoc id = train.conllu"
    assert rest == (corpora / name).read_bytes()
