import json

import pyarrow as pa
import pytest

from persian_nlp.text.edition import Editor, clean
from pipelines.cli import run


@pytest.mark.parametrize(
    ("text", "cleaned"),
    [
        ("كتاب ها را مي خوانم .", "کتاب_ها را می_خوانم."),
        ("کتابم   را  بردم", "کتابم را بردم"),
        ("کتاب شان ( دو جلد ) ماند ،اما رفتند", "کتاب_شان (دو جلد) ماند، اما رفتند"),
        ("سرد شد.دما ۲.۵درجه بود", "سرد شد. دما ۲.۵ درجه بود"),
        ("باد\r\n\r\n  باران\tبرف ", "باد\n\nباران\tبرف"),
        ("f(x,y) https://example.org/كتاب", "f(x,y) https://example.org/كتاب"),
        ("\u200f", ""),
        ("", ""),
    ],
)
def test_cleaning(text, cleaned):
    cleaned = cleaned.replace("_", "\u200c")
    assert clean(text) == cleaned
    assert clean(cleaned) == cleaned


def test_each_text_of_a_batch_keeps_its_place(models):
    texts = pa.array(["skipped", "", "مي روم ", None, "\nباد"])[1:]
    assert Editor(models["fa"])(texts).to_pylist() == ["", "می\u200cروم", "", "باد"]


def test_arabic_keeps_its_letters():
    assert clean("في المكتبـــة ، اليوم", "ar") == "في المكتبة، اليوم"


def test_the_command_writes_text(tmp_path):
    (tmp_path / "in.txt").write_text("مي روم\n12 درخت ها\n", encoding="utf-8")
    assert (
        run(["normalize", str(tmp_path / "in.txt"), "--digits", "persian", "--output", str(tmp_path / "out")])
        == 0
    )
    assert (tmp_path / "out/part-00000.txt").read_text(encoding="utf-8") == "می\u200cروم\n۱۲ درخت\u200cها\n"


def test_the_command_keeps_other_fields(tmp_path):
    (tmp_path / "in.jsonl").write_text(
        '{"doc_id": "a", "text": "مي روم. آمد", "year": 3}\n', encoding="utf-8"
    )
    assert (
        run(
            [
                "normalize",
                str(tmp_path / "in.jsonl"),
                "--output-format",
                "jsonl",
                "--output",
                str(tmp_path / "out"),
            ]
        )
        == 0
    )
    row = json.loads((tmp_path / "out/part-00000.jsonl").read_text(encoding="utf-8"))
    assert (row["doc_id"], row["text"], row["year"]) == ("a", "می\u200cروم. آمد", 3)
