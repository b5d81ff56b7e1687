import io
from dataclasses import dataclass, field

import pytest

from persian_nlp.corpora.documents import as_batch
from persian_nlp.corpora.options import ReadOptions
from persian_nlp.corpora.planning import SPLIT_BYTES, plan_splits
from persian_nlp.corpora.reading import read_split
from persian_nlp.corpora.storage import find_files
from persian_nlp.corpora.writing import open_writer

CONLLU = """\
# newdoc id = garden
# sent_id = g1
# text = کتابم را دیدی؟
# note = a comment
1-2	کتابم	_	_	_	_	_	_	_	_
1	کتاب	کتاب	NOUN	N_IANM	Number=Sing	4	obj	4:obj	_
2	م	من	PRON	PR_JOPER	Person=1	1	nmod	1:nmod	Gloss=my
3	را	را	ADP	POSTP	_	1	case	1:case	_
4	دیدی	دید	VERB	V_ACT	Number=Sing|Person=2|Tense=Past	0	root	0:root	SpaceAfter=No
4.1	تو	تو	PRON	_	_	_	_	4:nsubj	_
5	؟	؟	PUNCT	PUNC	_	4	punct	4:punct	_

# sent_id = g2
# text = گل سرخ شکفت
1	گل	گل	NOUN	N_IANM	Number=Sing	3	nsubj	3:nsubj	Ezafe=Yes
2	سرخ	سرخ	ADJ	ADJ_AJP	_	1	amod	1:amod	_
3	شکفت	شکفت	VERB	V_ACT	Tense=Past	0	root	0:root	_

"""
DADEGAN = """\
1	باغ	باغ	N	IANM	attachment=NXT|number=SING|senID=1	3	SBJ	_	_
2	ش	او	PR	JOPER	attachment=PRV|number=SING|person=3|senID=1	1	MOZ	_	_
3	فروخته شد	فروخت#فروش	V	PASS	attachment=ISO|number=SING|person=3|senID=1|tma=GS	0	ROOT	_	_

1	دوستان	دوست	N	ANM	attachment=ISO|ezafe|number=PLUR|senID=2	3	SBJ	_	_
2	ما	ما	PR	SEPER	attachment=ISO|number=PLUR|person=1|senID=2	1	MOZ	_	_
3	برگشتند	بر#گشت#گرد	V	ACT	attachment=ISO|number=PLUR|person=3|senID=2|tma=GS	0	root	_	_
"""
HAMSHAHRI = """\
<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE HAMSHAHRI2 SYSTEM "hamshahri.dtd">
<HAMSHAHRI2>
<DOC>
<DOCID>H-1</DOCID>
<DATE calender="Western">2001-03-04</DATE>
<CAT xml:lang="fa">ورزش</CAT>
<CAT xml:lang="en">Sport</CAT>
<TITLE><![CDATA[برد بزرگ]]></TITLE>
<TEXT><IMAGE>a.jpg</IMAGE><![CDATA[
تیم شهر ما
دیروز برد.

همه شاد شدند.
]]></TEXT>
</DOC>
<DOC>
<DOCID>H-2</DOCID>
<TEXT><![CDATA[باران آمد.]]></TEXT>
</DOC>
</HAMSHAHRI2>
"""
# A small file in each text format, by its name.
SAMPLES = {
    "plain.txt": "باران آمد. هوا سرد شد.\n\nکودک در خانه ماند.\nپدر نان خرید.\n",
    "rows.jsonl": '{"text": "باران آمد.", "year": 1}\n\n{"text": "هوا سرد شد.", "tags": ["هوا"]}\n',
    "rows.csv": 'name,text\nاول,"باران آمد, و ""برف""\nهم آمد."\n,\nدوم,هوا سرد شد.\n',
    "rows.tsv": "name\ttext\nاول\tباران آمد, و برف.\nدوم\tهوا سرد شد.\n",
    "trees.conllu": CONLLU,
    "dadegan.conll": DADEGAN,
    "fine.txt": "!هنری!\tSUBJ\n#\tDELM\nگل\tN_SING_COM_GEN\nسرخ\tADJ_SIM\nشکفت\tV_PA_SIM_POS_3\n.\tDELM\n"
    "*\tDELM\nاز\tP_GENR\nتهران\tN_SING_LOC_PR\nآمدند\tV_PA_SIM_POS_6\n؟\tDELM\n",
    "forty.txt": "#          DELM\nگل         N_SING\nمی روید    V_PRS\n"
    ".          DELM\nکه         CON\nآمد        V_PA\n",
    "peykareh": "W * N N,COM,PL,EZ گل های\nW * N N,COM,SING همسایه\nW * V V,PRES,NEG,3 نمی روید\n"
    "W * PUNC PUNC .\nW * PUNC PUNC #\nW * N N,PR,SING مریم\nW * V V,PA,POS,3 آمد\n",
    "ca01": "\n\tThe/at Town/nn-tl didn't/dod* sell/vb 1/2/cd ./.\n\n\tIt's/pps+bez Ann's/np$ ./.\n",
    "slashes.txt": "گل/NOUN,EZ سرخ/ADJ شکفت/VERB\nباران/NOUN آمد/VERB\n",
    "news.xml": HAMSHAHRI,
    "book": "######OpenITI#\n\n#META# 010.AuthorNAME\t:: مجهول\n#META#Header#End#\n\n### | باب المطر\n"
    "# نزل المطر على\n~~المدينة PageV01P027 ليلا ms022\n# صدر البيت %~% عجز البيت\n# PageV01P028\n",
}


@dataclass
class Result:
    rows: list = field(default_factory=list)
    rejected: list = field(default_factory=list)
    batches: list = field(default_factory=list)
    empty: int = 0
    read: int = 0
    plan: object = None

    def column(self, name):
        return [row.get(name) for row in self.rows]


def _read(*paths, split_bytes=SPLIT_BYTES, **options):
    result = Result(plan=plan_splits(find_files(paths), ReadOptions(**options), split_bytes=split_bytes))
    for chunk in (chunk for split in result.plan.splits for chunk in read_split(split)):
        result.rejected += chunk.rejected
        result.empty += chunk.empty
        result.read += chunk.read
        if chunk.documents is not None:
            result.rows += chunk.documents.to_pylist()
            result.batches.append(as_batch(chunk.documents))
        if chunk.sentences is not None:
            result.rows += chunk.batch.to_arrow().to_pylist()
            result.batches.append(chunk.batch)
    result.rejected.sort(key=lambda record: (record.file, record.position, record.data))
    return result


def _written(output_format, batches, **arguments):
    file = io.BytesIO()
    with open_writer(output_format, file, **arguments) as writer:
        for batch in batches:
            writer.write(batch)
    return file.getvalue()


@pytest.fixture(scope="session")
def read():
    """Reads files as a job does, and gathers the rows and the account."""
    return _read


@pytest.fixture(scope="session")
def written():
    """The bytes of a file that holds some batches."""
    return _written


@pytest.fixture(scope="session")
def samples():
    return SAMPLES


@pytest.fixture(params=SAMPLES)
def sample_name(request):
    return request.param


@pytest.fixture
def save(tmp_path):
    def save(name, content=None):
        content = SAMPLES[name] if content is None else content
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return save
