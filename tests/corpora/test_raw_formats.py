import datetime
import json

import fastavro
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from persian_nlp.errors import InputError, UsageError


def jsonl(*records):
    return "".join(json.dumps(record) + "\n" for record in records)


def test_a_document_in_each_line_paragraph_or_file(read, save):
    path = save("a.txt", "یک\nدو\n\n \nسه\n")
    lines = read(path)
    assert [(row["doc_id"], row["text"]) for row in lines.rows] == [
        ("a.txt:1", "یک"),
        ("a.txt:2", "دو"),
        ("a.txt:5", "سه"),
    ]
    assert (lines.read, lines.empty) == (5, 2)
    assert read(path, document="paragraph").rows == [
        {"doc_id": "a.txt:1", "text": "یک\nدو"},
        {"doc_id": "a.txt:5", "text": "سه"},
    ]
    assert read(path, document="file").rows == [{"doc_id": "a.txt", "text": "یک\nدو\n\n \nسه"}]
    assert read(path, join_lines=True).column("text") == ["یک دو", "سه"]
    assert read(path, document="file", join_lines=True).column("text") == ["یک دو\n\nسه"]


def test_an_empty_document_is_counted_and_ids_stay_with_their_texts(read, save):
    path = save("a.jsonl", jsonl({"id": 7, "body": "یک"}, {"id": 8, "body": ""}, {"id": 9, "body": "سه"}))
    result = read(path, text_field="body", id_field="id")
    assert result.rows == [{"doc_id": "7", "text": "یک"}, {"doc_id": "9", "text": "سه"}]
    assert (result.read, result.empty) == (3, 1)


def test_fields_get_one_type_across_records_and_files(read, save):
    first = jsonl(
        {"text": "a", "n": 1, "mixed": 1, "none": None, "meta": {"x": 1}, "lemma": "own", "bag": {}}
    )
    second = jsonl({"text": "b", "n": 2.5, "mixed": ["x"], "meta": {"y": "z"}, "late": True, "huge": 10**30})
    result = read(save("1.jsonl", first), save("2.jsonl", second), split_bytes=1)
    assert result.column("n") == [1.0, 2.5]
    assert result.column("mixed") == ["1", '["x"]']
    assert result.column("meta") == [{"x": 1, "y": None}, {"x": None, "y": "z"}]
    assert result.column("input_lemma") == ["own", None]
    assert result.column("late") == [None, True]
    assert result.column("huge") == [None, str(10**30)]
    assert result.plan.metadata.field("none").type == pa.string()


def test_repeated_ids_and_file_names_are_told_apart(read, save):
    records = jsonl(
        {"doc_id": "x", "text": "a"}, {"doc_id": "x", "text": "b"}, {"doc_id": "a.txt:1", "text": "c"}
    )
    assert read(save("r.jsonl", records), save("a.txt", "d")).column("doc_id") == [
        "x",
        "x#2@r.jsonl",
        "a.txt:1",
        "a.txt#2:1",
    ]
    assert read(save("one/b.txt", "a"), save("two/b.txt", "b")).column("doc_id") == [
        "one/b.txt:1",
        "two/b.txt:1",
    ]


@pytest.mark.parametrize(
    "content",
    [
        'id,text\n1,"یک, دو"\n2,سه\n',
        "id;text\n1;یک, دو\n2;سه",
        "sep=;\nid;text\n1;یک, دو\n2;سه\n",
        'گزارش سال,\n,\nid,text\n1,"یک, دو"\n\n,\n2,سه\n',
        '\ufeff"id","text"\r\n"1","یک, دو"\r\n"2","سه"\r\n',
        'id , Text ,\n1, "یک, دو" ,\nid,Text,\n2, سه,\n',
        "id\ttext\n1\tیک, دو\n2\tسه\n",
        "id،text\n1،یک, دو\n2،سه\n",
    ],
)
def test_tables_as_spreadsheets_save_them(read, save, content):
    result = read(save("A.CSV", content), id_field="id")
    assert result.rows == [{"doc_id": "1", "text": "یک, دو"}, {"doc_id": "2", "text": "سه"}]
    assert not result.rejected


def test_a_persian_header_is_found_in_arabic_letters(read, save):
    assert read(save("a.csv", "كد,متن اصلي\n1,سلام\n"), text_field="متن اصلی", id_field="کد").rows == [
        {"doc_id": "1", "text": "سلام"}
    ]


def test_quotes(read, save):
    assert read(save("rows.csv")).column("text") == ['باران آمد, و "برف"\nهم آمد.', "هوا سرد شد."]
    unquoted = read(save("a.tsv", 'n\ttext\n1\t"باز\n2\tبسته"\n3\t"سلام" گفت\n'))
    assert unquoted.column("text") == ['"باز', 'بسته"', '"سلام" گفت']
    assert read(save("one.csv", "text\nیک, دو\n")).column("text") == ["یک, دو"]


@pytest.mark.parametrize(("name", "content"), [("a.csv", "id,body\n1,x\n"), ("a.jsonl", '{"body": "x"}\n')])
def test_a_missing_field_names_the_option(read, save, name, content):
    with pytest.raises(InputError, match=r"body.*--text-field"):
        read(save(name, content))
    with pytest.raises(InputError, match="--id-field"):
        read(save(name, content), text_field="body", id_field="key")


def test_parquet_keeps_the_types_of_its_columns(read, tmp_path):
    day = datetime.date(2020, 1, 2)
    columns = {"key": [1, 2, 3], "day": [day] * 3, "kind": pa.array(["a", "b", "a"]).dictionary_encode()}
    pq.write_table(
        pa.table(columns | {"body": pa.array(["یک", None, "سه"], pa.large_string())}), tmp_path / "t"
    )
    result = read(tmp_path / "t", text_field="body", id_field="key")
    assert result.rows[1] == {"doc_id": "3", "text": "سه", "day": day, "kind": "a"}
    assert result.empty == 1
    with pytest.raises(InputError, match="holds int64"):
        read(tmp_path / "t", text_field="key")


def test_avro(read, tmp_path):
    fields = [{"name": "text", "type": ["null", "string"]}, {"name": "n", "type": "int"}]
    with open(tmp_path / "a.avro", "wb") as file:
        fastavro.writer(
            file, {"type": "record", "name": "R", "fields": fields}, [{"n": 1}, {"text": "دو", "n": 2}]
        )
    assert read(tmp_path / "a.avro").rows == [{"doc_id": "a.avro:2", "text": "دو", "n": 2}]


def test_words_alone_are_tokenized_input(read, save, tmp_path):
    pq.write_table(pa.table({"form": [["باران", "آمد"]]}), tmp_path / "a.parquet")
    for path in (tmp_path / "a.parquet", save("a.jsonl", jsonl({"form": ["باران", "آمد"]}))):
        (row,) = read(path).rows
        assert (row["text"], row["char_start"], row["sent_index"]) == ("باران آمد", [0, 6], 0)


def test_hamshahri(read, save):
    first, second = read(save("news.xml")).rows
    assert first == {
        "doc_id": "H-1",
        "text": "تیم شهر ما دیروز برد.\n\nهمه شاد شدند.",
        "date": "2001-03-04",
        "category_fa": "ورزش",
        "category_en": "Sport",
        "title": "برد بزرگ",
    }
    assert (second["doc_id"], second["title"]) == ("H-2", None)


def test_openiti_markup_is_not_text(read, save):
    result = read(save("book"))
    assert result.column("text") == ["باب المطر", "نزل المطر على المدينة ليلا", "صدر البيت عجز البيت"]
    assert result.column("section") == ["باب المطر"] * 3
    assert result.empty == 1


def test_folders_globs_and_awkward_names(read, save, tmp_path):
    for name in ("متن [۱]/b.TXT", "متن [۱]/a (2).txt", "متن [۱]/_report.json", "متن [۱]/.hidden/c.txt"):
        save(name, "باران")
    ids = ["a (2).txt:1", "b.TXT:1"]
    assert read(tmp_path / "متن [۱]").column("doc_id") == ids
    assert read(tmp_path / "متن [۱]/*").column("doc_id") == ids
    assert read(tmp_path / "متن [۱]", tmp_path / "متن [۱]/b.TXT").column("doc_id") == ids
    assert read(tmp_path / "متن [۱]/.hidden/c.txt").column("doc_id") == ["c.txt:1"]
    with pytest.raises(InputError, match="no input file"):
        read(tmp_path / "absent")


@pytest.mark.parametrize("options", [{"encoding": "nope"}, {"delimiter": "ab"}, {"input_format": "doc"}])
def test_wrong_options(read, save, options):
    with pytest.raises(UsageError):
        read(save("plain.txt"), **options)


def test_acronyms_with_slashes_are_not_tagged_words(read, save):
    assert read(save("a.txt", "TCP/IP AC/DC\nEU/UK\n")).column("text") == ["TCP/IP AC/DC", "EU/UK"]
