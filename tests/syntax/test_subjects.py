import numpy as np
import pytest

from persian_nlp.syntax.subjects import with_subjects
from tests.trees import parsed

COPULAR = "طعم/NOUN/0/root {}/NOUN/1/nmod تند/ADJ/2/amod بود/AUX/1/cop/Person={}"
TRANSITIVE = "پسر/NOUN/4/obj سیب/NOUN/1/nmod را/ADP/1/case خورد/VERB/0/root/Person=3/Number={}"


def repaired(batch, familiar=False):
    result = with_subjects(batch, np.full(batch.word_count + 1, familiar))
    return list(zip(result.values("head"), result.values("deprel"), strict=True))


def copular(owner="غذا", person=3):
    return parsed(COPULAR.format(owner, person)).with_words(ezafe=[True, True, False, False])


def transitive(number="Sing", first="N_ANM"):
    return parsed(TRANSITIVE.format(number)).with_words(xpos=[first, "N_IANM", "POSTP", "V_ACT"])


def test_the_last_adjective_becomes_the_predicate():
    assert repaired(copular()) == [(3, "nsubj"), (1, "nmod"), (0, "root"), (3, "cop")]


def test_two_nouns_with_no_ezafe_become_subject_and_attribute():
    batch = parsed("رضا/PROPN/0/root معلم/NOUN/1/nmod بود/AUX/1/cop/Person=3")
    assert repaired(batch.with_words(ezafe=[False] * 3)) == [(2, "nsubj"), (0, "root"), (2, "cop")]
    assert repaired(batch.with_words(ezafe=[True, False, False])) == [(0, "root"), (1, "nmod"), (1, "cop")]


def test_a_person_before_the_object_becomes_the_subject():
    assert repaired(transitive()) == [(4, "nsubj"), (4, "obj"), (2, "case"), (0, "root")]


@pytest.mark.parametrize(
    ("batch", "familiar"),
    [
        (copular(owner="غذاِ"), False),
        (copular(person=1), False),
        (transitive(), True),
        (transitive(number="Plur"), False),
        (transitive(first="N_IANM"), False),
    ],
    ids=["written Ezafe", "first person", "familiar pair", "no agreement", "no person"],
)
def test_other_readings_are_left_alone(batch, familiar):
    assert "nsubj" not in [relation for _, relation in repaired(batch, familiar)]
