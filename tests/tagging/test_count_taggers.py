from collections import Counter
from itertools import product

import numpy as np
import pytest

from persian_nlp.corpora.reading import read_corpus
from persian_nlp.errors import ModelError, UsageError
from persian_nlp.evaluation import compare
from persian_nlp.learning.data import Corpus, TrainingData
from persian_nlp.model.folder import Model, open_model, save_model
from persian_nlp.options import Options
from persian_nlp.records import Batch
from persian_nlp.tagging.counts import trigram_counts, window_counts
from persian_nlp.tagging.options import FITNESS_FUNCTIONS, WINDOWS
from persian_nlp.tagging.trigrams import Automaton
from persian_nlp.training import train_parts

SEARCHES = ("bee", "harmony", "genetic", "annealing")
IN_CONTEXT = ("hmm", "exact", "maxent", *SEARCHES)
TAGGERS = (*IN_CONTEXT, "frequent", "random")
STORY = [
    "the/D can/N rusted/V ./P",
    "a/D dog/N barked/V ./P",
    "we/R can/M walk/V ./P",
    "they/R can/M fish/V ./P",
    "we/R will/M jump/V ./P",
    "the/D walk/N ended/V ./P",
    "the/D dogs/N walked/V the/D cats/N ./P",
]


def tagged(lines, columns=("upos", "xpos")):
    pairs = [[word.split("/") for word in line.split()] for line in lines]
    return Batch.from_rows(
        {"form": [w for w, _ in words], "norm": [w for w, _ in words]}
        | {name: [tag or None for _, tag in words] for name in columns}
        for words in pairs
    )


def untagged(*lines):
    return Batch.from_rows({"form": line.split(), "norm": line.split()} for line in lines)


def trained(*batches, **options):
    model, data = Model("en"), TrainingData([Corpus(str(n), batch) for n, batch in enumerate(batches)])
    train_parts(data, model, ["tag_counts", "maxent"], Options(**options))
    return model


def tagger(model, name, **options):
    return model.component("pos", Options(tagger=name, **options))


def babble(count, length, seed):
    """Sentences in which every word is ambiguous, so that a search has real work."""
    random = np.random.default_rng(seed)
    lines = []
    for _ in range(count):
        tags = np.cumsum(random.choice(3, length, p=[0.1, 0.7, 0.2])) % 5
        lines.append(" ".join(f"w{(tag + random.integers(3)) % 5}/T{tag}" for tag in tags))
    return lines


@pytest.fixture(scope="module")
def story():
    return trained(tagged(STORY * 8))


@pytest.fixture(scope="module")
def tangle():
    return trained(tagged(babble(200, 8, seed=0)))


def every_choice(lattice):
    return (np.array(choice) for choice in product(*map(range, lattice.sizes)))


@pytest.mark.parametrize("name", IN_CONTEXT)
def test_context_settles_an_ambiguous_word(story, name):
    batch = tagger(story, name).annotate(untagged("the can ended .", "they can walk ."))
    assert "".join(batch.values("xpos")) == "DNVPRMVP"


def test_frequent_ignores_context(story):
    assert tagger(story, "frequent").annotate(untagged("the can")).values("xpos") == ["D", "M"]


def test_random_draws_every_candidate_and_no_other_tag(tangle):
    batch = tagger(tangle, "random").annotate(untagged("w2 " * 100))
    assert set(batch.values("xpos")) == {"T0", "T1", "T2"}


def test_unknown_words_are_flagged_and_tagged_by_their_ending():
    verbs, nouns = ("walked", "barked", "rusted", "ended"), ("dogs", "cats", "cans", "hats")
    model = trained(tagged([f"{word}/V" for word in verbs] + [f"{word}/N" for word in nouns]))
    batch = tagger(model, "hmm").annotate(untagged("glimmered", "tulips", "dogs"))
    assert batch.values("xpos") == ["V", "N", "N"]
    assert batch.values("unknown") == [True, True, False]


def test_a_capital_at_the_start_of_a_sentence_hides_nothing(story):
    assert tagger(story, "frequent").annotate(untagged("They")).values("xpos") == ["R"]


@pytest.mark.parametrize("window", WINDOWS)
def test_window_counts_equal_a_naive_count(window):
    lines, (before, after) = [*babble(30, 5, seed=1), "w0/T0"], map(int, window.split("-"))
    model = trained(tagged(lines))
    names = [*(xpos for _, xpos in tagger(model, "hmm").scheme.states.tags), "#"]
    expected = Counter()
    for line in lines:
        tags = ["#"] * before + [word[3:] for word in line.split()] + ["#"] * after
        expected.update(zip(*(tags[start:] for start in range(before + 1 + after)), strict=False))
    windows, counts = window_counts(model.part("tag_counts"), before, after)
    assert {tuple(names[t] for t in row): n for row, n in zip(windows, counts, strict=True)} == expected


def test_transitions_are_probabilities(tangle):
    trigrams = tagger(tangle, "hmm").trigrams
    seen = trigram_counts(tangle.part("tag_counts"))[0]
    assert np.exp(trigrams.log_chances[trigrams.rows[seen[:, 0], seen[:, 1]]]).sum(axis=1) == pytest.approx(
        1, 1e-4
    )


def test_viterbi_equals_brute_force(tangle):
    hmm = tagger(tangle, "hmm")
    rows, table, boundary = hmm.trigrams.rows, hmm.trigrams.log_chances, len(hmm.scheme.states)
    for line in babble(6, 5, seed=2):
        lattice = hmm.lexicon.lattice(tagged([line]))

        def score(choices, lattice=lattice):
            tags = lattice.chosen(choices)
            path = np.array([boundary, boundary, *tags, boundary])
            emissions = lattice.chances[np.arange(len(tags)), choices] / hmm.lexicon.priors[tags]
            return table[rows[path[:-2], path[1:-1]], path[2:]].sum() + np.log(emissions).sum()

        assert score(hmm.trigrams.decode(lattice)) == pytest.approx(max(map(score, every_choice(lattice))))


def test_an_automaton_governs_the_path(tangle):
    hmm = tagger(tangle, "hmm")
    lattice, size = hmm.lexicon.lattice(tagged(babble(20, 12, seed=3))), len(hmm.scheme.states) + 1
    next_state, cost = np.zeros((2, size), int), np.zeros((2, size))
    next_state[0, 0], next_state[1], cost[1, 0] = 1, 1, 1000

    def most_uses(automaton):
        return (
            (lattice.chosen(hmm.trigrams.decode(lattice, automaton)).reshape(20, 12) == 0).sum(axis=1).max()
        )

    assert most_uses(None) > 1
    assert most_uses(Automaton(next_state, cost)) == 1


@pytest.mark.parametrize(
    ("name", "options"),
    [("exact", {"window": window}) for window in WINDOWS]
    + [("exact", {"fitness": name}) for name in FITNESS_FUNCTIONS]
    + [("maxent", {"maxent_form": form}) for form in ("left3words", "bidirectional")],
)
def test_dynamic_programming_equals_brute_force(tangle, name, options):
    exact = tagger(tangle, name, **options)
    for length in (1, 2, 5):
        (line,) = babble(1, length, seed=length)
        choices = list(every_choice(exact.lexicon.lattice(tagged([line]))))
        copies = tagged([line] * len(choices))
        lattice = exact.lexicon.lattice(copies)
        best = exact.sentence_fitness(copies, lattice, np.concatenate(choices)).max()
        assert exact.sentence_fitness(copies, lattice, exact.choose(copies, lattice)) == pytest.approx(best)


def test_stretches_have_the_optimum_of_the_whole_sentence():
    lines = [line.replace(" w0/", " ,/P ;/Q w0/") for line in babble(600, 12, seed=4)]
    model, batch = trained(tagged(lines)), tagged(lines[:30])
    tags = [
        tagger(model, "exact", search_scope=s).annotate(batch).values("xpos") for s in ("stretch", "sentence")
    ]
    assert tags[0] == tags[1]


def test_the_harmonic_fitness_is_the_papers_formula():
    batch = tagged(["a/X b/Y c/X"] * 3000 + ["a/X b/Z c/X"] * 1000 + ["b/Z"] * 2000)
    exact = tagger(trained(batch), "exact", context_weight=0.8)
    sentence = untagged("a b c")
    lattice = exact.lexicon.lattice(sentence)
    y = [xpos for _, xpos in exact.scheme.states.tags].index("Y")
    fitness = exact.sentence_fitness(sentence, lattice, (lattice.tags == y).argmax(axis=1) * [0, 1, 0])
    assert fitness == pytest.approx(np.log(5 / (4 / 0.75 + 1 / 0.5)), abs=0.01)


@pytest.mark.parametrize("name", SEARCHES)
def test_a_search_nears_the_optimum_as_it_is_given_time(tangle, name):
    batch, exact = tagged(babble(15, 14, seed=5)), tagger(tangle, "exact", fitness="lexical")
    lattice = exact.lexicon.lattice(batch)

    def fitness(search):
        return exact.sentence_fitness(batch, lattice, search.choose(batch, lattice))

    hasty = fitness(exact) - fitness(tagger(tangle, name, fitness="lexical", iterations=1))
    patient = fitness(exact) - fitness(tagger(tangle, name, fitness="lexical"))
    assert min(hasty.min(), patient.min()) > -1e-4
    assert patient.mean() < 0.6 * hasty.mean()


@pytest.mark.parametrize("name", [*SEARCHES, "random"])
def test_the_seed_decides(tangle, name):
    batch = tagged(babble(10, 20, seed=6))
    first, again, other = (tagger(tangle, name, seed=s, iterations=2).annotate(batch) for s in (1, 1, 2))
    assert first.values("xpos") == again.values("xpos") != other.values("xpos")


@pytest.mark.parametrize("name", TAGGERS)
def test_tags_do_not_depend_on_the_batch(tangle, name):
    batch, component = tagged(babble(150, 15, seed=7)), tagger(tangle, name, iterations=3)
    rows = [149, 3, 140]
    whole = component.annotate(batch).take(rows).values("xpos")
    assert whole == [tag for row in rows for tag in component.annotate(batch.take([row])).values("xpos")]


@pytest.mark.parametrize("name", TAGGERS)
def test_empty_and_very_long_sentences(story, name):
    batch = tagger(story, name, iterations=2).annotate(untagged("", "can zzz " * 400, ""))
    assert None not in batch.values("xpos")
    assert tagger(story, name).annotate(untagged("")).word_count == 0


@pytest.mark.parametrize("column", ["upos", "xpos"])
@pytest.mark.parametrize("name", ["hmm", "bee", "maxent"])
def test_a_corpus_with_one_tag_column_and_gaps(name, column):
    model = trained(tagged([*STORY, "the/D odd/ dog/N"], [column]))
    batch = tagger(model, name).annotate(tagged(["the/stale dog/stale"]))
    assert batch.values(column) == ["D", "N"]
    assert not batch.has("xpos" if column == "upos" else "upos")


def test_features_are_those_of_the_word_with_its_tag():
    corpus = tagged(["the/D dog/N", "the/D dog/N", "the/D cats/N"] * 3)
    feats = {"the": "_", "dog": "Number=Sing", "cats": "Number=Plur"}
    model = trained(corpus.with_words(feats=[feats[word] for word in corpus.values("form")]))
    for name in ("hmm", "maxent"):
        assert tagger(model, name).annotate(untagged("the cats", "dog")).values("feats") == [
            "_",
            "Number=Plur",
            "Number=Sing",
        ]


def test_later_corpora_count_only_if_they_follow_the_first_scheme():
    model = trained(tagged(STORY), tagged(["the/D owl/N"]), tagged(["the/DET yak/NOUN"] * 50))
    batch = tagger(model, "hmm").annotate(untagged("the owl", "the yak"))
    assert batch.values("xpos") == ["D", "N", "D", "N"]
    assert batch.values("unknown") == [False, False, False, True]


def test_a_word_with_its_own_state_can_steer_its_neighbour():
    corpus, text = tagged(["to/I walk/V", "of/I walk/N"] * 20), untagged("to walk", "of walk")
    assert tagger(trained(corpus, lexicalized=3), "hmm").annotate(text).values("xpos") == ["I", "V", "I", "N"]
    assert len(set(tagger(trained(corpus), "hmm").annotate(text).values("xpos"))) == 2


def test_a_saved_model_tags_alike(tangle, tmp_path):
    save_model(tangle, str(tmp_path))
    batch, reopened = tagged(babble(5, 9, seed=8)), open_model(str(tmp_path))
    for name in TAGGERS:
        assert (
            tagger(reopened, name).annotate(batch).to_arrow()
            == tagger(tangle, name).annotate(batch).to_arrow()
        )


def test_a_maxent_form_that_was_not_trained_is_named():
    model = trained(tagged(STORY), maxent_form="bidirectional")
    assert tagger(model, "maxent").after == 1
    with pytest.raises(ModelError, match="no left3words maxent"):
        tagger(model, "maxent", maxent_form="left3words")


def test_a_chance_above_one_is_refused():
    with pytest.raises(UsageError, match="hmcr must be at most 1"):
        Options(hmcr=1.5)


def test_accuracy_on_a_fold_of_brown(corpora):
    brown = read_corpus(corpora / "en" / "brown.zip", tagset="reduced")
    brown, held_out = brown.with_words(norm=brown.words["form"]), np.arange(len(brown)) % 10 == 0
    model, gold = Model("en"), brown.take(np.flatnonzero(held_out))
    train_parts(TrainingData([Corpus("brown", brown.take(np.flatnonzero(~held_out)))]), model, ["tag_counts"])
    for name, least in {"hmm": 96.6, "bee": 96.65, "harmony": 96.0}.items():
        assert compare(gold, tagger(model, name).annotate(gold)).f1("xpos") >= least
