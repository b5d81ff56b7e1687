from html.parser import HTMLParser
from xml.etree import ElementTree

import pytest

from persian_nlp.display import summary as summary_module
from persian_nlp.display.arcs import draw_sentence
from persian_nlp.display.cells import columns, width
from persian_nlp.display.charts import confusion_matrix, histogram
from persian_nlp.display.pages import corpus_page, evaluation_page
from persian_nlp.display.summary import CorpusSummary
from persian_nlp.display.terminal import format_sentence
from persian_nlp.evaluation import Scores, compare
from persian_nlp.records import Batch

MARKUP = "\"'></text></svg><script>x</script><img src=y>&amp;"


def sentence(text, ezafe, doc_id="a", **more):
    return {"doc_id": doc_id, "text": text, "form": text.split(), "ezafe": [c == "1" for c in ezafe], **more}


CORPUS = Batch.from_rows(
    [
        sentence("کیف چرمی من گم شد", "11000"),
        sentence("در باغ", "01"),
        sentence("باغ سیب و کیف چرمی من", "100110", doc_id="b"),
    ]
)


class Parsed(HTMLParser):
    def __init__(self, page):
        super().__init__()
        self.tags, self.attributes, self.texts = set(), set(), []
        self.feed(page)

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        self.attributes.update(name for name, _ in attrs)

    def handle_data(self, data):
        self.texts.append(data)


def summarized(*batches):
    summary = CorpusSummary()
    for batch in batches:
        summary.add(batch)
    return summary


def test_ezafe_phrases_end_at_the_first_word_without_one_and_never_cross_sentences():
    assert summarized(CORPUS).commonest("ezafe_phrases", 5) == [("کیف چرمی من", 2), ("باغ سیب", 1)]


def test_the_page_does_not_depend_on_batches():
    whole, parts = summarized(CORPUS), summarized(*(CORPUS.take([i]) for i in range(len(CORPUS))))
    assert (whole.documents, whole.sentences, whole.words) == (2, 3, 13)
    assert corpus_page("", whole, {}) == corpus_page("", parts, {})


def test_the_page_says_when_counts_were_pruned(monkeypatch):
    monkeypatch.setattr(summary_module, "_MOST_KEPT", 2)
    more = Batch.from_rows([sentence("آب سرد", "10")])
    summary = summarized(CORPUS, more)
    assert summary.commonest("ezafe_phrases", 5) == [("کیف چرمی من", 2)]
    assert "lower bounds" in corpus_page("", summary, {})


def test_text_stays_text_and_nothing_is_fetched():
    labels = dict.fromkeys(("form", "lemma", "upos", "xpos", "feats", "deprel"), (MARKUP, MARKUP))
    gold = Batch.from_rows(
        [{"text": MARKUP, "head": [0, 1], "ezafe": [True, False], "unknown": [True] * 2, **labels}]
    )
    scores = compare(gold, gold.with_words(upos=["X", MARKUP]))
    for page in (corpus_page(MARKUP, summarized(gold), {MARKUP: 1}), evaluation_page(MARKUP, scores)):
        parsed = Parsed(page)
        assert parsed.texts.count(MARKUP) > 4
        assert not parsed.tags & {"script", "img", "link"}
        assert not parsed.attributes & {"src", "href"}


def test_empty_results_make_pages():
    assert "<dd>0</dd>" in corpus_page("", summarized(), {})
    assert "<dd>0</dd>" in evaluation_page("", Scores())


@pytest.mark.parametrize(("text", "right_to_left"), [("کیف چرمی من", True), ("my leather bag", False)])
def test_words_are_set_in_their_own_direction(text, right_to_left):
    drawing = ElementTree.fromstring(draw_sentence(sentence(text, "100", head=[0, 1, 1])))
    positions = [float(word.get("x")) for word in drawing.findall(".//text[@class='word']")]
    (mark,) = drawing.findall(".//rect")
    assert positions == sorted(set(positions), reverse=right_to_left)
    assert float(mark.get("x")) + float(mark.get("width")) / 2 == pytest.approx(positions[0], abs=0.1)
    assert len(drawing.findall(".//path[@class='arc']")) == 3


def test_an_outlier_does_not_flatten_the_histogram():
    assert 'title="3 to 5000: 51"' in histogram({1: 100, 2: 100, 3: 50, 5000: 1})


def test_the_commonest_gold_label_leads_the_matrix():
    assert Parsed(confusion_matrix({("A", "B"): 2, ("B", "B"): 9})).texts[:2] == ["B", "A"]


def test_columns_line_up_around_joiners_marks_and_emoji():
    lines = columns([["می‌رود", "|"], ["درختِ", "|"], ["😀", "|"]])
    assert [width(line) for line in lines] == [8, 8, 8]


def test_a_tree_deeper_than_the_call_stack_is_drawn():
    size = 1200
    row = {"text": "", "form": ["w"] * size, "head": list(range(size)), "deprel": ["dep"] * size}
    assert format_sentence(row).endswith(f"└─ dep {size} w")
