from collections import Counter

import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

from persian_nlp.beam import counting
from persian_nlp.beam.counting import AddCounts, packed_shards, unpack
from persian_nlp.beam.frequencies import frequency_tables
from persian_nlp.learning.counts import sort_by_keys, sum_in_process
from persian_nlp.records import Batch
from pipelines import count
from pipelines.run_options import RunOptions
from pipelines.runner import Runner

TABLES = frequency_tables("norm", "upos", 3, 3)
words = st.tuples(st.sampled_from(["آب", "باد", "a b", "<s>", ""]), st.sampled_from(["NOUN", "VERB", None]))


def naive_counts(sentences):
    counts = {table.name: Counter() for table in TABLES}
    for sentence in sentences:
        counts["lexicon"].update(sentence)
        columns = {"word": [word for word, _ in sentence], "tag": [tag for _, tag in sentence]}
        for kind, values in columns.items():
            for n in (1, 2, 3):
                counts[f"{kind}_{n}grams"].update(
                    tuple(values[i : i + n]) for i in range(len(values) - n + 1)
                )
        padded = ["<s>"] * 3 + columns["tag"] + ["</s>"] * 3
        counts["tag_contexts"].update(tuple(padded[i : i + 7]) for i in range(len(sentence)))
    return counts


def as_counts(rows):
    counts = {tuple(row.values())[:-1]: row["count"] for row in rows}
    assert len(counts) == len(rows)
    return counts


def batch_of(sentences):
    return Batch.from_rows(
        {"form": [w for w, _ in s], "norm": [w for w, _ in s], "upos": [t for _, t in s]} for s in sentences
    )


@given(
    st.lists(st.lists(st.lists(words, max_size=9), max_size=4), min_size=1, max_size=3),
    st.integers(1, 3),
    st.integers(1, 3),
)
def test_combined_shards_equal_a_naive_count(batches, shards, min_count):
    expected = naive_counts(sentence for batch in batches for sentence in batch)
    combiner, parsed = AddCounts(min_count), list(map(batch_of, batches))
    for table in TABLES:
        pieces = [packed_shards(sum_in_process(table, [batch]), shards) for batch in parsed]
        rows = []
        for shard in zip(*pieces, strict=True):
            sums = [combiner.add_input(combiner.create_accumulator(), piece) for piece in shard]
            rows += combiner.extract_output(combiner.merge_accumulators(sums)).to_pylist()
        assert as_counts(rows) == {key: n for key, n in expected[table.name].items() if n >= min_count}


def test_keys_of_any_type_spread_evenly_over_shards():
    numbers = range(8000)
    keys = {
        "same": ["و"] * 8000,
        "number": numbers,
        "flag": [n % 2 == 0 for n in numbers],
        "none": pa.nulls(8000),
    }
    sizes = [len(unpack(shard)) for shard in packed_shards(pa.table({**keys, "count": numbers}), 8)]
    assert sum(sizes) == 8000 and max(sizes) < 1150


def test_the_runner_s_summation_equals_the_one_in_process(monkeypatch):
    monkeypatch.setattr(counting, "PARTIAL_ROWS", 5)
    batches = [batch_of([[(f"w{n % 7}", "NOUN"), (f"w{n % 5}", None)]] * n) for n in range(12)]
    with Runner(RunOptions(workers=2)) as runner:
        summed = runner.summation(TABLES[0], batches)
    assert sort_by_keys(summed) == sort_by_keys(sum_in_process(TABLES[0], batches))


@pytest.mark.parametrize(("min_count", "round_bytes"), [(1, 1 << 30), (3, 10_000)])
def test_the_job_equals_a_naive_count(jobs, corpus, tmp_path, monkeypatch, min_count, round_bytes):
    monkeypatch.setattr(count, "_ROUND_BYTES", round_bytes)
    jobs.run("annotate", corpus, "-o", tmp_path / "rows")
    rows = jobs.rows(tmp_path / "rows")
    expected = naive_counts(list(zip(row["norm"], row["upos"], strict=True)) for row in rows)
    out = tmp_path / "counts"
    assert jobs.run("count", corpus, "-o", out, "--split-bytes", 2000, "--min-count", min_count) == 3
    for name, counts in expected.items():
        assert as_counts(jobs.rows(out / name)) == {key: n for key, n in counts.items() if n >= min_count}
    assert len(list((out / "word_3grams").iterdir())) > 1
    assert jobs.report(out)["words"] == expected["lexicon"].total()


def test_tagged_input_is_counted_with_its_own_tags(jobs, tmp_path):
    (tmp_path / "a.conllu").write_text("1\tكتاب\t_\tSYM\tMINE\t_\t_\t_\t_\t_\n\n" * 2)
    jobs.run("count", tmp_path / "a.conllu", "-o", tmp_path / "own", "--tags", "xpos")
    assert jobs.rows(tmp_path / "own" / "lexicon") == [{"word": "کتاب", "tag": "MINE", "count": 2}]
    jobs.run("count", tmp_path / "a.conllu", "-o", tmp_path / "new", "--retag", "--words", "form")
    (row,) = jobs.rows(tmp_path / "new" / "lexicon")
    assert row["word"] == "كتاب" and row["tag"] not in ("SYM", None)
