import gzip
import json
import pickle
from contextlib import suppress

import fastavro
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from persian_nlp.corpora import documents
from persian_nlp.corpora.reading import read_split
from persian_nlp.errors import InputError
from persian_nlp.records import Batch

FORMATS = {
    "plain.txt": "text",
    "news.xml": "hamshahri",
    "book": "openiti",
    "fine.txt": "bijankhan",
    "forty.txt": "bijankhan",
    "ca01": "brown",
    "slashes.txt": "tagged",
    "dadegan.conll": "dadegan",
}
DAMAGE = st.lists(
    st.tuples(
        st.integers(0, 10_000),
        st.integers(0, 12),
        st.sampled_from(
            [b"", b"\n", b"\r", b"\n\n", b"\t", b" ", b'"', b"#", b"/", b"\xff", b"\0", b"9", b"<DOC>"]
        ),
    ),
    max_size=5,
)


def account(result):
    return result.rows, result.rejected, result.empty, result.read


def keys(result):
    return [(row["doc_id"], row.get("sent_index")) for row in result.rows]


@settings(max_examples=15)
@given(damage=DAMAGE, split_bytes=st.integers(1, 400), ending=st.sampled_from([b"\n", b"\r\n", b"\r"]))
def test_damaged_files_give_the_same_account_at_any_split_size(
    read, save, samples, sample_name, damage, split_bytes, ending
):
    data = (samples[sample_name].encode() + b"\n").replace(b"\n", ending) * 3
    for place, removed, added in damage:
        place %= len(data)
        data = data[:place] + added + data[place + removed :]
    path, options = (
        save(sample_name, data),
        {"input_format": FORMATS.get(sample_name, sample_name.split(".")[-1])},
    )
    with suppress(InputError):  # the damage hit the header
        whole = read(path, **options)
        assert account(read(path, split_bytes=split_bytes, **options)) == account(whole)
        assert len(set(keys(whole))) == len(whole.rows)
        assert whole.read == len(whole.rows) + len(whole.rejected) + whole.empty
        assert all(record.data in data for record in whole.rejected)


@given(
    text=st.text("اب a.\n\r\t\u2028\x85\u200c😀", max_size=60),
    options=st.fixed_dictionaries(
        {"document": st.sampled_from(["line", "paragraph", "file"]), "join_lines": st.booleans()}
    ),
    split_bytes=st.integers(1, 30),
)
def test_every_character_of_plain_text_is_kept(read, save, text, options, split_bytes):
    result = read(save("a.txt", text), split_bytes=split_bytes, **options)
    assert "".join("".join(result.column("text")).split()) == "".join(text.split())
    assert account(result) == account(read(save("a.txt", text), **options))


@given(
    texts=st.lists(st.text('اب ,;"\n\t\\', min_size=1).map(str.strip).filter(bool), min_size=1, max_size=6)
)
def test_every_character_of_a_field_is_kept(read, save, texts):
    quoted = "".join('7,"{}"\n'.format(text.replace('"', '""')) for text in texts)
    assert read(save("a.csv", "n,text\n" + quoted), split_bytes=9).column("text") == texts
    lines = "\n".join(json.dumps({"text": text}) for text in texts)
    assert read(save("a.jsonl", lines), split_bytes=9).column("text") == texts


@settings(max_examples=15)
@given(words=st.lists(st.text("ابc1-،", min_size=1, max_size=4), min_size=1, max_size=8))
@pytest.mark.parametrize(
    ("input_format", "line"),
    [
        ("bijankhan", "{1}\tN_SING\n"),
        ("peykareh", "W * N N,COM {1}\n"),
        ("tagged", "{1}/NOUN "),
        ("conllu", "{0}\t{1}" + "\t_" * 8 + "\n"),
        ("dadegan", "{0}\t{1}\t_\tN" + "\t_" * 6 + "\n"),
        ("conll2009", "{0}\t{1}" + "\t_" * 12 + "\n"),
        ("openiti", "~~{1}\n"),
        ("hamshahri", "<DOC><DOCID>{0}</DOCID><TEXT>{1}</TEXT></DOC>"),
    ],
)
def test_every_word_of_a_corpus_is_kept(read, save, input_format, line, words):
    content = "".join(line.format(*numbered) for numbered in enumerate(words, 1))
    assert " ".join(read(save("a", content), input_format=input_format).column("text")).split() == words


@pytest.mark.parametrize("split_bytes", [1, 700, 5000])
def test_binary_and_compressed_files_are_shared(read, save, tmp_path, split_bytes):
    records = [{"doc_id": str(n % 290), "text": f"سطر {n} " * 9} for n in range(300)]
    pq.write_table(pa.Table.from_pylist(records), tmp_path / "a.parquet", row_group_size=110)
    schema = {
        "type": "record",
        "name": "R",
        "fields": [{"name": name, "type": "string"} for name in records[0]],
    }
    with open(tmp_path / "a.avro", "wb") as file:
        fastavro.writer(file, schema, records, sync_interval=900)
    lines = "\n".join(map(json.dumps, records))
    packed, wide = save("a.jsonl.gz", gzip.compress(lines.encode())), save("a.jsonl", lines.encode("utf-16"))
    for path in (tmp_path / "a.parquet", tmp_path / "a.avro", packed, wide):
        result = read(path, split_bytes=split_bytes)
        assert len(result.plan.splits) > 2
        assert result.column("text") == [record["text"] for record in records]
        assert len(set(keys(result))) == 300
        assert account(result) == account(read(path))


@pytest.mark.parametrize(
    "odd", ["", "\n", '{"text": null}\n', '{"text": "a", "new": [1]}\n', '{"text": "a"} {}\n']
)
def test_whole_blocks_of_json_give_what_single_records_do(read, save, odd):
    records = [
        {
            "doc_id": n % 70,
            "text": " باد " * (n % 3),
            "day": "2020-01-02",
            "no": None,
            "in": {"x": [n / 2, 1]},
        }
        for n in range(90)
    ]
    path = save("a.jsonl", "".join(json.dumps(record) + "\r\n" for record in records) + odd)
    whole, single = read(path), read(path, split_bytes=1)
    assert (account(whole), whole.plan.metadata) == (account(single), single.plan.metadata)


@pytest.mark.parametrize("odd", ["", "\n", ",,\n", "doc_id,text,n\n", '1, "a",2\n', '1,"a\nb",2\n', "1,a\n"])
def test_whole_blocks_of_csv_give_what_single_rows_do(read, save, odd):
    rows = "".join(f'{n % 70},"باد, ""و"" باران ",{["NA", "", " 007"][n % 3]}\r\n' for n in range(90))
    path = save("a.csv", "doc_id,text,n\n" + rows + odd)
    assert account(read(path)) == account(read(path, split_bytes=1))


def test_whole_blocks_of_text_give_what_single_lines_do(read, save):
    path = save("a.txt", "\ufeff باد \r\n\xa0\n\x1c\n\u2028برف\x0b\x85\r\r\t\n" * 99)
    assert account(read(path)) == account(read(path, split_bytes=1))


def test_documents_that_conllu_leaves_unnamed_are_named_by_their_line(read, save, samples):
    path = save("a.conllu", samples["trees.conllu"].replace(" id = garden", "") * 2)
    assert keys(read(path, split_bytes=1)) == [(f"a.conllu:{line}", n) for line in (1, 19) for n in (0, 1)]


def test_mixed_corpora_give_the_same_rows_together_and_apart(read, save, samples):
    paths = list(map(save, samples))
    assert account(read(*paths)) == account(read(*paths, split_bytes=1))


def test_small_files_are_packed_into_one_split_and_one_chunk(read, save, tmp_path):
    for number in range(300):
        save(f"{number:03}.txt", f"سطر {number}")
    (split,) = read(tmp_path).plan.splits
    (chunk,) = read_split(pickle.loads(pickle.dumps(split)))
    assert chunk.documents["text"].to_pylist() == [f"سطر {number}" for number in range(300)]


@pytest.mark.parametrize("text", ["باران آمد. " * 99, "باران\n" * 99, "باران " * 99, "باران" * 99])
def test_a_long_document_goes_in_pieces_and_counts_on(monkeypatch, text):
    def tokenize(table):
        return Batch.from_rows(
            {**row, "sent_index": 0, "form": row["text"].split()} for row in table.to_pylist()
        )

    monkeypatch.setattr(documents, "PIECE_BYTES", 101)
    table = pa.table({"doc_id": ["a", "b", "c"], "text": ["یک", text, "دو"]})
    rows = Batch.concat(list(documents.annotate_documents(table, tokenize))).to_arrow().to_pylist()[1:-1]
    assert "".join(row["text"] for row in rows) == text
    assert [row["sent_index"] for row in rows] == list(range(len(rows)))
    assert max(len(row["text"].encode()) for row in rows) <= 101
    if text.endswith((" ", "\n")):
        assert {row["text"][-2:] for row in rows} == {text[-2:]}
