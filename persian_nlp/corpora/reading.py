"""Reads whole corpora into memory."""

import gzip
import re
import zipfile
from pathlib import Path

import pyarrow as pa

from persian_nlp.records import Batch

_UPOS = {
    "N": "NOUN",
    "ADJ": "ADJ",
    "V": "VERB",
    "P": "ADP",
    "CON": "CCONJ",
    "PRO": "PRON",
    "DELM": "PUNCT",
    "ADV": "ADV",
    "DET": "DET",
    "QUA": "DET",
}


def _texts(paths):
    for path in map(Path, [paths] if isinstance(paths, str | Path) else paths):
        if path.is_dir():
            yield from _texts(sorted(path.iterdir()))
        elif path.suffix == ".zip":
            archive = zipfile.ZipFile(path)
            for name in archive.namelist():
                if re.search(r"/c[a-r]\d\d$", name):
                    yield name, archive.read(name).decode()
        else:
            data = path.read_bytes()
            yield path.name, (gzip.decompress(data) if path.suffix == ".gz" else data).decode("utf-8-sig")


def read_documents(paths, **options):
    rows = [(f"{n}:{i}", x) for n, t in _texts(paths) for i, x in enumerate(t.split("\n"), 1) if x.strip()]
    return pa.table({"doc_id": [r[0] for r in rows], "text": [r[1] for r in rows]})


def read_corpus(paths, **options):
    rows = []
    for name, text in _texts(paths):
        reader = _conllu if ".conllu" in name else _bijankhan if name.endswith(".txt") else _brown
        rows += [row | {"doc_id": name, "sent_index": i} for i, row in enumerate(reader(text, options))]
    return Batch.from_rows(rows)


def _spaced(forms):
    starts, at = [], 0
    for form in forms:
        starts.append(at)
        at += len(form) + 1
    ends = [s + len(f) for s, f in zip(starts, forms, strict=True)]
    return {
        "form": forms,
        "text": " ".join(forms),
        "char_start": starts,
        "char_end": ends,
        "joined": [False] * len(forms),
    }


def _brown(text, options):
    for line in text.splitlines():
        if pairs := [word.rsplit("/", 1) for word in line.split()]:
            tags = [p[-1] for p in pairs]
            if options.get("tagset") == "reduced":
                tags = [re.sub(r"^fw-|-(tl|hl|nc)|\+.*|(?<=.)\*", "", tag) for tag in tags]
            yield _spaced([p[0] for p in pairs]) | {"xpos": tags}


def _bijankhan(text, options):
    words = []
    for line in [*text.splitlines(), "#\tDELM"]:
        form, tag = line.split("\t")
        if tag != "SUBJ" and form not in "#*":
            words.append((form, None if tag.isdigit() else tag))
        if words and form in (".", "؟", "!", "#", "*"):
            yield _spaced([f for f, _ in words]) | {
                "xpos": [t and t.removesuffix("_GEN") for _, t in words],
                "upos": [t and _UPOS.get(t.split("_")[0], "X") for _, t in words],
                "ezafe": [t and t.endswith("_GEN") for _, t in words],
            }
            words = []


def _conllu(whole, options):
    blocks = [[x.split("\t") for x in b.split("\n") if x] for b in whole.split("\n\n") if b.strip()]
    names = {2: "lemma", 3: "upos", 4: "xpos", 5: "feats", 6: "head", 7: "deprel"}
    names = {i: n for i, n in names.items() if any(r[0].isdigit() and r[i] != "_" for b in blocks for r in b)}
    marked = "Ezafe=Yes" in whole
    for block in blocks:
        text = next(r[0][9:] for r in block if r[0].startswith("# text = "))
        words = [r for r in block if r[0].isdigit()]
        row = {"text": text, "form": [r[1] for r in words], "char_start": [], "char_end": [], "joined": []}
        ranges = {int(r[0].split("-")[0]): r for r in block if re.fullmatch(r"\d+-\d+", r[0])}
        at = i = 0
        while i < len(words):
            token = ranges.get(i + 1, words[i])
            last, first = int(token[0].split("-")[-1]), i
            at = max(text.find(token[1], at), at)
            end = at + len(token[1])
            for i in range(first, last):
                at += text[at : at + 1] == "\u200c"
                stop = end if i == last - 1 else min(at + len(words[i][1]), end - 1)
                row["char_start"].append(at)
                row["char_end"].append(stop)
                row["joined"].append(i > first)
                at = stop
            i = last
        written = [
            text[a:b] or f for a, b, f in zip(row["char_start"], row["char_end"], row["form"], strict=True)
        ]
        row["norm"] = [f if f != w else None for f, w in zip(row["form"], written, strict=True)]
        row["form"] = written
        for k, name in names.items():
            row[name] = [r[k] if r[k] != "_" or k == 5 else None for r in words]
        if "head" in row:
            row["head"] = [h and int(h) for h in row["head"]]
        if marked:
            row["ezafe"] = ["Ezafe=Yes" in r[9] for r in words]
        yield row
