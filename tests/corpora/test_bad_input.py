import base64
import gzip
import json
import random
import zipfile

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from hypothesis import given
from hypothesis import strategies as st

from persian_nlp.corpora import limits
from persian_nlp.corpora.reading import read_corpus
from persian_nlp.errors import InputError

LINE = "باران آمد.\r\n"


@pytest.mark.parametrize(
    ("encoding", "bad"),
    [
        ("utf-8", "با".encode() + b"\xff\r\n"),
        ("utf-16-le", b"\x00\xd8" + "با\r\n".encode("utf-16-le")),
        ("cp1256", "باران\r\n".encode()),
    ],
)
def test_a_stray_byte_costs_one_record_which_keeps_its_bytes(read, save, encoding, bad):
    good = LINE.encode(encoding) * 20_000
    result = read(save("a.txt", good + bad + good[:4200]))
    (rejected,) = result.rejected
    assert (rejected.file, rejected.position, rejected.data) == ("a.txt", 20_001, bad)
    assert base64.b64decode(json.loads(rejected.to_json())["bytes_base64"]) == bad
    assert set(result.column("text")) == {LINE.strip()}


@pytest.mark.parametrize("good", ["باران آمد.", "It rained."])
def test_a_stray_byte_does_not_change_the_encoding_of_a_short_file(read, save, good):
    result = read(save("a.txt", b"caf\xe9\n" + good.encode()))
    assert (result.column("text"), len(result.rejected)) == ([good], 1)


@pytest.mark.parametrize(
    ("line", "reason"),
    [
        ('{"text": "open', "not valid JSON"),
        ("[1]", "not a JSON object"),
        ('{"other": 1}', "no field 'text'"),
        ('{"text": 5}', "not a string"),
        ('{"text": "\\ud800"}', "surrogate"),
        ('{"text": "a", "x": ' + "[" * 101 + "]" * 101 + "}", "nested"),
        ("[" * 100_000, "nested"),
        ('{"form": ["a"], "upos": ["X", "X"]}', "one value for each word"),
        ('{"form": ["a"], "head": [2]}', "not a word of the sentence"),
        ('{"form": ["a", "b"], "head": [2, 1]}', "cycle"),
        ('{"form": ["a"], "head": ["x"]}', "wrong type"),
        ('{"form": [" "]}', "empty"),
        ('{"form": ["a"], "text": "a", "char_start": [0], "char_end": [9]}', "outside the text"),
        ('{"form": ["a"], "chunks": [{"first": 1, "last": 4}]}', "last in chunks"),
        (json.dumps({"form": ["a"] * (limits.SENTENCE_WORDS + 1)}), "limit of 10000 words"),
        (json.dumps({"form": ["a" * (limits.WORD_CHARACTERS + 1)]}), "word is longer"),
    ],
    ids=lambda value: value[:30],
)
def test_bad_json_lines(read, save, line, reason):
    result = read(save("a.jsonl", f'{{"text": "یک"}}\n{line}\n{{"text": "دو"}}\n'))
    (rejected,) = result.rejected
    assert reason in rejected.reason
    assert (rejected.position, rejected.data) == (2, line.encode() + b"\n")
    assert result.column("text") == ["یک", "دو"]


@pytest.mark.parametrize("row", ['2,"open', "2,a,b", "2", '2,"a" b'])
def test_a_bad_csv_row_costs_one_line(read, save, row):
    result = read(save("a.csv", f'n,text\n1,یک\n{row}\n3,سه\n4,"چهار"\n'))
    assert result.column("text") == ["یک", "سه", "چهار"]
    assert [record.position for record in result.rejected] == [3]


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("3\tرا\tرا\t", "3\tرا\t"),
        ("3\tرا", "7\tرا"),
        ("\t4\tobj", "\tx\tobj"),
        ("\t4\tobj", "\t9\tobj"),
        ("1-2", "1-9"),
    ],
)
def test_a_bad_sentence_leaves_the_numbers_of_the_others(read, save, samples, old, new):
    path = save("a.conllu", samples["trees.conllu"].replace(old, new))
    result = read(path)
    assert [(row["doc_id"], row["sent_index"]) for row in result.rows] == [("garden", 1)]
    assert len(result.rejected) == 1
    with pytest.raises(InputError, match=r"a\.conllu:1: "):
        read_corpus(path)


@pytest.mark.parametrize(("old", "new"), [("<TITLE>", "<TITLE> & "), ("</TEXT>\n</DOC>\n<DOC>", "\n<DOC>")])
def test_a_malformed_article_costs_only_itself(read, save, samples, old, new):
    result = read(save("a.xml", samples["news.xml"].replace(old, new)))
    assert result.column("doc_id") == ["H-2"]
    assert "malformed XML" in result.rejected[0].reason


def test_xml_entities_are_never_loaded(read, save, samples):
    private = save("private.txt", "not for output")
    doctype = f'<!DOCTYPE HAMSHAHRI2 [<!ENTITY x SYSTEM "{private.as_uri()}"><!ENTITY y "inner">]>'
    content = samples["news.xml"].replace('<!DOCTYPE HAMSHAHRI2 SYSTEM "hamshahri.dtd">', doctype)
    result = read(save("a.xml", content.replace("<TITLE>", "<TITLE>&x;").replace("H-2", "&y;")))
    assert not result.rows
    assert ["undefined entity" in record.reason for record in result.rejected] == [True, True]


@pytest.mark.parametrize("split_bytes", [50, 1 << 20])
def test_an_oversized_record_is_skipped(read, save, monkeypatch, split_bytes):
    monkeypatch.setattr(limits, "RECORD_BYTES", 1000)
    result = read(save("a.txt", f"یک\n{'x' * 300_000}\r\nدو\n{'y' * 1001}"), split_bytes=split_bytes)
    assert result.column("doc_id") == ["a.txt:1", "a.txt:3"]
    assert [(record.position, "limit" in record.reason) for record in result.rejected] == [
        (2, True),
        (4, True),
    ]


def test_a_corpus_without_sentence_ends_is_refused(read, save):
    result = read(save("a.txt", "باران\tN_SING\n" * 250_000 + ".\tDELM\nآمد\tV_PA\n"))
    assert result.column("form") == [["آمد"]]
    assert "limit of 4 MiB" in result.rejected[0].reason


def test_archives_may_not_expand_without_end(read, save, monkeypatch, tmp_path):
    monkeypatch.setattr(limits, "EXPANSION_BYTES", 1 << 16)
    monkeypatch.setattr(limits, "EXPANSION_RATIO", 100)
    with zipfile.ZipFile(tmp_path / "a.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("a.txt", b"a\n" * (1 << 20))
    for path in (tmp_path / "a.zip", save("a.txt.gz", gzip.compress(b"a\n" * (1 << 20)))):
        with pytest.raises(InputError, match="expands"):
            read(path)


@pytest.mark.parametrize("split_bytes", [20_000, 1 << 20])
def test_a_truncated_archive_gives_what_it_has_and_says_so(read, save, split_bytes):
    numbers = [str(number) for number in random.Random(0).sample(range(10**9), 30_000)]
    packed = gzip.compress("\n".join(numbers).encode())
    result = read(save("a.txt.gz", packed[: len(packed) // 2]), split_bytes=split_bytes)
    assert len(result.rows) > 14_000
    assert result.column("text") == numbers[: len(result.rows)]
    assert ["cut short" in record.reason for record in result.rejected] == [True]


@pytest.mark.parametrize(
    ("name", "content", "reason"),
    [
        ("a.png", bytes(range(256)) * 4, "not a text file"),
        ("a.pdf", b"%PDF-1.7 ...", "save it as text"),
        ("a.parquet", b"PAR1 and no more", "damaged"),
        ("a.avro", b"Obj\x01 and no more", "damaged"),
        ("a.zip", b"PK\x03\x04 and no more", "damaged"),
        ("a.gz", b"\x1f\x8b and no more", "damaged"),
        ("a.json", b'[\n {\n  "text": "a"\n }\n]', "JSON array"),
        ("sheet.txt", "گل;N_SING\n.;DELM\n".encode() * 2, "Bijankhan's tags"),
        ("a.xml", b'<?xml version="1.0"?><a/>', "--input-format"),
    ],
)
def test_an_unreadable_file_is_one_rejection_or_alone_an_error(read, save, name, content, reason):
    with pytest.raises(InputError, match=reason):
        read(save(name, content))
    result = read(save(name, content), save("plain.txt"))
    assert len(result.rows) == 3
    assert [(record.file, record.position, record.data) for record in result.rejected] == [(name, 0, content)]


@given(place=st.integers(0, 10**6), byte=st.integers(0, 255))
@pytest.mark.parametrize("output_format", ["parquet", "avro"])
def test_a_damaged_binary_file_is_reported_and_nothing_crashes(
    read, save, written, output_format, place, byte
):
    data = bytearray(written(output_format, read(save("trees.conllu")).batches))
    data[place % len(data)] = byte
    result = read(save(f"a.{output_format}", bytes(data)), save("plain.txt"))
    assert result.column("text")[-1] == "پدر نان خرید."
    assert result.rejected or len(result.rows) == 5


def test_a_parquet_row_with_invalid_text(read, tmp_path):
    pq.write_table(
        pa.table({"text": pa.array([b"a", b"b\xff", b"c"]).view(pa.string())}), tmp_path / "a.parquet"
    )
    result = read(tmp_path / "a.parquet")
    assert result.column("text") == ["a", "c"]
    assert (result.rejected[0].position, result.rejected[0].data) == (2, b'{"text": "b\xff"}')
