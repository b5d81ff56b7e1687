"""Made-up parsed sentences for tests, written as `form/UPOS/head/deprel[/extra...]`."""

from persian_nlp.records import Batch


def parsed(*sentences):
    """An extra is `ez` for Ezafe, `+` for a clitic, `Name=Value` for a feature, or else the lemma."""
    return Batch.from_rows(map(_row, sentences))


def _row(sentence):
    words = [word.split("/") for word in sentence.split()]
    forms, extras = [word[0] for word in words], [word[4:] for word in words]
    lemmas = [[extra for extra in own if extra not in ("ez", "+") and "=" not in extra] for own in extras]
    return {
        "form": forms,
        "norm": forms,
        "upos": [word[1] for word in words],
        "head": [int(word[2]) for word in words],
        "deprel": [word[3] for word in words],
        "lemma": [(own or [form])[0] for own, form in zip(lemmas, forms, strict=True)],
        "feats": ["|".join(extra for extra in own if "=" in extra) or "_" for own in extras],
        "ezafe": ["ez" in own for own in extras],
        "joined": ["+" in own for own in extras],
    }


def stretch(row, struct):
    return " ".join(row["form"][struct["first"] - 1 : struct["last"]])
