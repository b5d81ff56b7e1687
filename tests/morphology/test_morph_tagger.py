import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.morphology import unknown_word_accuracy
from persian_nlp.annotator import Annotator
from persian_nlp.corpora.reading import read_corpus
from persian_nlp.errors import InputError
from persian_nlp.learning.counts import add_counts
from persian_nlp.morphology import grammar as g
from persian_nlp.morphology.derivations import Derivations
from persian_nlp.morphology.parse_trees import grow
from persian_nlp.morphology.rule_statistics import Probabilities
from persian_nlp.morphology.word_learning import learn_words
from persian_nlp.morphology.word_lexicon import WordLexicon
from persian_nlp.options import Options
from persian_nlp.records import Batch
from pipelines import cli

GRAMMAR = g.Grammar.of(g.read_tables())


def grammar_of(*rules):
    rows = [dict(zip(("prefix", "stem", "suffix", "tag"), rule, strict=True)) for rule in rules]
    return g.Grammar.of(g.read_tables() | {"rules": rows})


def paths(word, grammar):
    """The affixes on the way to each node of the word's tree, outermost first."""
    forest, found = grow(pa.array([word]), grammar), [()]
    for parent, rule in zip(forest.parent[1:], forest.rule[1:], strict=True):
        found.append((*found[parent], "".join(grammar.rules[rule].affixes)))
    return set(found[1:])


def lexicon_of(grammar, **words):
    lexicon = WordLexicon.empty(len(grammar.tags))
    for word, (tag, chance) in words.items():
        lexicon = lexicon.updated(g.keys_of(pa.array([word])), grammar.tags.index(tag), chance)
    return lexicon


@pytest.fixture(scope="module")
def tagger(persian):
    return persian.component("pos", backend="morph")


def test_the_tables_are_of_the_size_that_the_paper_gives():
    tables = g.read_tables()
    assert len({affix["group"] for affix in tables["affixes"]}) == 9
    assert len(tables["affixes"]) >= 60
    assert len(tables["rules"]) >= 140
    assert {affix["affix"] for affix in tables["affixes"]} <= {
        a for rule in GRAMMAR.rules for a in rule.affixes
    }


def test_a_rule_with_an_unknown_affix_is_named():
    with pytest.raises(InputError, match=r"'\+زز'"):
        grammar_of(("", "noun", "+زز", "noun"))


def test_a_tree_goes_from_the_outer_affixes_inwards():
    assert ("+ش.poss", "+ها", "+مند") in paths("کارمندهایش", GRAMMAR)


def test_a_derivation_with_the_wrong_tag_for_its_parent_is_pruned():
    rules = [("", "noun", "+مند", "adjective"), ("", "noun", "+گاه", "noun")]
    assert paths("کارگاهمند", grammar_of(*rules)) == {("+مند",), ("+مند", "+گاه")}
    assert paths("کارمندگاه", grammar_of(*rules)) == {("+گاه",)}


def test_a_repeated_affix_is_pruned():
    assert paths("کارهاها", grammar_of(("", "noun", "+ها", "noun"))) == {("+ها",)}


def test_affixes_in_the_wrong_order_are_pruned():
    grammar = grammar_of(*(("", "noun", suffix, "noun") for suffix in ("+ها", "+شان", "+یم")))
    assert ("+شان", "+ها") in paths("کارهایشان", grammar)
    assert paths("کارشانها", grammar) == {("+ها",)}
    assert paths("کارهایم", grammar) == {("+یم",)}


@pytest.mark.parametrize(
    ("word", "known", "probability"),
    [
        ("کارمند", {}, 0.8 * 0.7),
        ("کارمند", {"کار": ("noun", 1)}, 0.8 * 0.9),
        ("کارگاهمند", {}, 0.8 * 0.9 * (0.8 * 0.7)),
        ("کارگاهمند", {"کارگاه": ("noun", 1)}, 0.8 * 0.9),
        ("کارگاهمند", {"کارگاه": ("adverb", 1), "کار": ("noun", 1)}, 0.8 * 0.9 * (0.8 * 0.9)),
        ("کارمند", {"کار": ("adverb", 1)}, 1 - 0.8),
    ],
    ids=[
        "unknown leaf",
        "known leaf",
        "unknown inner",
        "known inner",
        "better through a child",
        "left whole",
    ],
)
def test_probabilities_of_the_four_kinds_of_node(word, known, probability):
    grammar = grammar_of(("", "noun", "+مند", "adjective"), ("", "noun", "+گاه", "noun"))
    rules, whole = np.ones(len(grammar.rules), np.float32), np.eye(len(grammar.tags))[[0] * 4]
    learned = Probabilities(0.9 * rules, 0.7 * rules, np.full(6 * len(rules), 0.8), whole)
    guess = Derivations(pa.array([word]), grammar, learned, lexicon_of(grammar, **known)).best()
    assert guess.probability[0] == pytest.approx(probability)
    assert (guess.rule[0] < 0) == (probability < 0.25)


def test_rule_probabilities_are_smoothed_ratios_however_the_counting_is_sharded(trained, sentences):
    corpus = sentences("هنر/NOUN هنرمند/ADJ", "کار/NOUN کارمند/NOUN", "سود/NOUN سودمند/ADJ", "ارجمند/ADJ")

    def by_sentence(function, batches):
        return add_counts(function(batch.take([row])) for batch in batches for row in range(len(batch)))

    whole, sharded = (
        trained({"morph"}, corpus, **d).part("morph").arrays for d in ({}, {"summation": by_sentence})
    )
    (rule,) = (number for number, rule in enumerate(GRAMMAR.rules) if rule.affixes == ("", "+مند"))
    assert whole["p_rule_ps"][rule] == pytest.approx((3 + 0.5) / (4 + 1))
    assert whole["p_rule"][rule] == pytest.approx((2 + 0.85) / (3 + 1))
    for name in ("p_rule", "p_rule_ps", "p_branch", "p_whole", "keys"):
        np.testing.assert_array_equal(whole[name], sharded[name])


def test_the_lexicon_keeps_the_higher_probability():
    keys, noun = g.keys_of(pa.array(["کار"])), GRAMMAR.tags.index("noun")
    lexicon = lexicon_of(GRAMMAR, کار=("noun", 0.5))
    for offered, kept in ((0.25, 0.5), (0.75, 0.75)):
        updated = lexicon.updated(keys, noun, offered)
        assert updated.chances[updated.rows(keys), noun] == kept
    assert lexicon.chances.max() == 0.5


@pytest.mark.parametrize("lexicon", ["model", "empty"])
def test_unknown_words_are_tagged_by_their_affixes(persian, lexicon):
    annotator = Annotator(persian, "pos", Options(tagger="morph", morph_lexicon=lexicon))
    (sentence,) = annotator("فلرتیشیاها می‌زقنبودند قلقلی‌ترین ۹۸۷۶۵")
    assert sentence["upos"] == ["NOUN", "VERB", "ADJ", "NUM"]
    assert all(sentence["unknown"])


def test_known_words_keep_their_commonest_tag(persian):
    (sentence,) = Annotator(persian, "pos", Options(tagger="morph"))("او از باران گفت.")
    assert sentence["upos"] == ["PRON", "ADP", "NOUN", "VERB", "PUNCT"]
    assert not any(sentence["unknown"])


def test_explain_draws_the_tree_with_probabilities(capsys):
    assert not cli.run(["show", "--tagger", "morph", "--explain", "انسانیت"])
    output = capsys.readouterr().out
    assert "─ انسان + یت  noun → noun  (in lexicon " in output
    assert all(name in output for name in ("P_rule ", "P_branch ", "does not decompose"))


@given(st.lists(st.text("ابتدرشمنهی\u200c\u064b 1😀", max_size=14), max_size=5))
def test_any_word_gets_a_tag_that_does_not_depend_on_the_others(tagger, words):
    together = tagger.guesses(pa.array(words, pa.string()))
    assert together.tolist() == [tagger.guesses(pa.array([word]))[0].tolist() for word in words]
    batch = Batch(np.array([0, len(words)], np.int32)).with_words(norm=words)
    assert None not in tagger.annotate(batch).values("upos")
    tagger.explain(batch)


def test_a_learned_word_becomes_a_stem_for_longer_ones(tagger):
    def learned(*words):
        table = learn_words(tagger, pa.table({"word": words, "count": [1] * len(words)}))
        return {row["word"]: row["probability"] for row in table.to_pylist()}

    assert learned("قلقلیچمان", "قلقلیچ") == learned("قلقلیچ", "قلقلیچمان")
    assert learned("قلقلیچمان", "قلقلیچ")["قلقلیچمان"] != learned("قلقلیچمان")["قلقلیچمان"]
    assert learned("کتاب", "abc", "۱۲") == {}


def test_the_job_gives_the_same_words_whatever_the_order_of_the_shards(tmp_path):
    shards = ["فلرتیشیاها آمدند. فلرتیشیا رفت.\n", "او قلقلی‌ترین فلرتیشیا است.\n", "\n"]
    results = []
    for name, texts, flags in (
        ("a", shards, []),
        ("b", shards[::-1], []),
        ("c", shards, ["--min-count", "2"]),
    ):
        (tmp_path / name).mkdir()
        for number, text in enumerate(texts):
            (tmp_path / name / f"{number}.txt").write_text(text, encoding="utf-8")
        output = tmp_path / f"words-{name}"
        assert not cli.run(
            ["learn-words", str(tmp_path / name), "--output", str(output), "--workers", "1", *flags]
        )
        results.append(pq.read_table(output).to_pylist())
    assert results[0] == results[1]
    found = [(row["word"], row["tag"], row["count"]) for row in results[0]]
    assert found == [("فلرتیشیا", "NOUN", 2), ("فلرتیشیاها", "NOUN", 1), ("قلقلی‌ترین", "ADJ", 1)]
    assert all(0 < row["probability"] <= 1 for row in results[0])
    assert results[2] == results[0][:1]


def test_accuracy_on_unknown_words(corpora):
    train, gold = (read_corpus(corpora / "fa" / "bijankhan" / f"{name}.txt") for name in ("train", "eval"))
    scores, _ = unknown_word_accuracy(train, gold)
    assert scores["--morph-lexicon empty"] >= 70
    assert scores["--morph-lexicon model"] >= 80
