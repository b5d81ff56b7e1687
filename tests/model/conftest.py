import itertools

import pytest

NOUNS = ["باغ", "دفتر", "کیف", "اتاق", "میز", "درخت"]
ADJECTIVES = ["بزرگ", "کوچک", "قشنگ", "سبز"]
VERBS = [("دیدم", "دید", "1"), ("خرید", "خرید", "3"), ("فروختی", "فروخت", "2")]


def conllu_sentence(noun, adjective, verb):
    form, lemma, person = verb
    words = [
        (noun, noun, "NOUN", "N", "Number=Sing", 4, "obj"),
        (adjective, adjective, "ADJ", "AJ", "_", 1, "amod"),
        ("را", "را", "ADP", "POSTP", "_", 1, "case"),
        (form, lemma, "VERB", "V", f"Number=Sing|Person={person}", 0, "root"),
        (".", ".", "PUNCT", "PUNC", "_", 4, "punct"),
    ]
    lines = ["\t".join(map(str, (number, *word, "_", "_"))) for number, word in enumerate(words, 1)]
    return "\n".join([f"# text = {' '.join(word[0] for word in words)}", *lines, "", ""])


@pytest.fixture(scope="session")
def treebank(tmp_path_factory):
    path = tmp_path_factory.mktemp("treebank") / "tiny.conllu"
    sentences = itertools.starmap(conllu_sentence, itertools.product(NOUNS, ADJECTIVES, VERBS))
    path.write_text("".join(sentences), encoding="utf-8")
    return path
