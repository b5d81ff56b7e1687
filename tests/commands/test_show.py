import io
import json

import pytest


def pipe_in(monkeypatch, content):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(content)))


def test_each_sentence_gets_a_table(run):
    first, second = run("show", "کیف چرمی من گم شد. هوا سرد است.").out.split("\n\n")
    text, header, word, *_ = first.splitlines()
    assert text == "کیف چرمی من گم شد."
    assert {"form", "lemma", "upos", "ezafe"} <= set(header.split())
    assert {"1", "کیف", "NOUN", "yes"} <= set(word.split())
    assert second.startswith("هوا سرد است.\n")


def test_all_layers_are_drawn(run):
    out = run("show", "--layers", "all", "من کتاب را خواندم.").out
    assert "root 4 خواندم\n├─ nsubj 1 من\n" in out
    assert ["ARG1", "کتاب", "را"] in [line.split() for line in out.splitlines()]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_standard_input_gives_the_same(run, monkeypatch, encoding):
    pipe_in(monkeypatch, "هوا سرد است.\r\n".encode(encoding))
    assert run("show").out == run("show", "هوا", "سرد", "است.").out != ""


def test_other_encodings_are_refused(run, monkeypatch):
    pipe_in(monkeypatch, "هوا".encode("cp1256"))
    result = run("show")
    assert result.status == 1
    assert "not UTF-8" in result.err


def test_empty_text_prints_nothing(run):
    result = run("show", " ", "--layers", "all", "--explain")
    assert (result.status, result.out) == (0, "")


def test_json_is_real_utf8(run):
    out = run("show", "--json", "هوا سرد است.").out
    assert "هوا" in out
    assert json.loads(out)["form"] == ["هوا", "سرد", "است", "."]


@pytest.mark.parametrize("backend", [("--ezafe", "hybrid"), ("--tagger", "morph")])
def test_explain_adds_reasons(run, backend):
    args = "show", *backend, "گلدانک‌های آبی شکستند."
    plain, explained = run(*args).out, run(*args, "--explain").out
    assert explained.startswith(plain)
    assert "گلدانک" in explained[len(plain) :]


def test_text_cannot_steer_the_terminal(run):
    out = run("show", "هوا \x1b]0;title\x07 \u202e سرد").out
    assert not set(out) & set("\x1b\x07\u202e")
    assert "\\x1b" in out
