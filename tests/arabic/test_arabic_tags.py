"""The tag set, the sentence graphs, and both taggers of the bundled model."""

import pytest

import persian_nlp
from persian_nlp.arabic.graphs import automaton
from persian_nlp.arabic.tagset import cut_tag, tag_table, universal_tags


@pytest.fixture(scope="module", params=["linear", "hmm"])
def tagger(request):
    return persian_nlp.load("ar", "pos", tagger=request.param, tag_depth=3)


def tags(tagger, text):
    return {norm: tag for row in tagger(text) for norm, tag in zip(row["norm"], row["xpos"], strict=True)}


def cost(*path):
    graphs, state, total = automaton([(universal_tags(tag)[0], tag) for tag in path]), 0, 0
    for tag in (*range(len(path)), -1):
        state, total = graphs.next_state[state, tag], total + graphs.cost[state, tag]
    return total


def test_the_leaves_are_the_papers_tags():
    leaves = [tag for tag in tag_table() if sum(other.startswith(tag) for other in tag_table()) == 1]
    assert " ".join(leaves) == "NoIf NoPr NoPnAt NoPnSe NoDe NoCn VePe VeIf VeIa PaDe PaDu PaPl PaOt Pu Nu"


def test_tags_cut_to_any_depth():
    assert [cut_tag("NoPnAtMP3", depth) for depth in (1, 2, 3, 9)] == ["No", "NoPn", "NoPnAt", "NoPnAt"]
    assert [cut_tag(tag, 3) for tag in ("NoPrP", "VePeS1", "PaPlM")] == ["NoPr", "VePe", "PaPl"]
    assert cut_tag("N------S1D", 1) == "N------S1D"


def test_universal_tags():
    assert universal_tags("VeIfFS3") == ("VERB", "Aspect=Imp|Gender=Fem|Number=Sing|Person=3")
    assert universal_tags("PaOtPr") == ("PART", "_")
    with pytest.raises(ValueError, match="NN"):
        universal_tags("NN")


def test_the_graphs_refuse_what_arabic_does():
    assert cost("PaDe", "NoIf", "NoIf") == cost("PaOt", "VeIf", "PaPl", "NoPnAt", "Pu") == 0
    for path in (("NoPnAt", "NoIf"), ("PaDe", "VePe"), ("NoIf", "PaPl"), ("VePe", "PaDe")):
        assert cost(*path) > 0


def test_whole_tags_have_gender_number_and_person():
    (sentence,) = persian_nlp.load("ar", "pos")("هم يكتبون")
    assert sentence["xpos"] == ["NoPnSeMP3", "VeIfMP3", "PaPlM"]
    assert sentence["feats"][1] == "Aspect=Imp|Gender=Masc|Number=Plur|Person=3"


def test_a_sentence(tagger):
    (sentence,) = tagger("قال هذا الرجل الذي يعلم: اكتبوا له.")
    assert " ".join(sentence["xpos"]) == "VePe NoDe PaDe NoIf NoCn VeIf Pu VeIa PaPl PaOt NoPnAt Pu"


def test_rules_tag_what_the_quran_lacks(tagger):
    (sentence,) = tagger("« ١٢ » 2024/01/05 + Beam")
    assert sentence["xpos"] == ["Pu", "Nu", "Pu", "Nu", "Pu", "NoPr"]
    assert sentence["upos"] == ["PUNCT", "NUM", "PUNCT", "NUM", "SYM", "X"]


def test_names_and_function_words(tagger):
    found = tags(tagger, "أقام جحدر بن ضبيعة وأبو دلامة في بغداد منذ ذاك اليوم أيضا")
    assert {found[name] for name in ("جحدر", "ضبيعة", "دلامة", "بغداد")} == {"NoPr"}
    assert [found[word] for word in ("بن", "منذ", "ذاك", "أيضا")] == ["NoIf", "PaOt", "NoDe", "NoIf"]


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        ("الشمس ساطعة", "nominal"),
        ("إن العلم نور.", "nominal"),
        ("يلعب الأطفال الكرة", "verbal"),
        ("ولم يخرج أحد", "verbal"),
        ("إذا جاء الليل", "verbal"),
        ("؟", None),
    ],
)
def test_sentence_types(tagger, text, kind):
    assert tagger(text)[0]["sentence_type"] == kind
