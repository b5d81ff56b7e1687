"""Runs the examples of the README, the docs and each command's help.

The examples of one page run in order, in a folder that has examples/, `corpus.txt`, `treebank.conllu` and
`annotated/`. A command whose input is elsewhere, or that names a runner, is parsed and not run.
"""

import importlib.util
import re
import shlex
import shutil
from pathlib import Path

import click
import pytest

from persian_nlp.model.registry import LANGUAGES
from pipelines import cli

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
COMMANDS = cli.cli.list_commands(click.Context(cli.cli))
BLOCK = re.compile(r"^```(\w+)\n(.*?)^```", re.MULTILINE | re.DOTALL)


@pytest.fixture(scope="module")
def stand_ins(tmp_path_factory):
    folder = tmp_path_factory.mktemp("stand-ins")
    shutil.copytree(ROOT / "examples", folder / "examples")
    text = str(shutil.copy(ROOT / "examples" / "sample.txt", folder / "corpus.txt"))
    trees = ["--layers", "pos,ezafe,lemma,parse", "--output-format", "conllu"]
    assert cli.run(["annotate", text, "-o", str(folder / "annotated")]) == 0
    assert cli.run(["annotate", text, "-o", str(folder / "trees"), *trees]) == 0
    next(folder.glob("trees/part-*")).rename(folder / "treebank.conllu")
    shutil.rmtree(folder / "trees")
    return folder


@pytest.fixture
def workspace(stand_ins, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(stand_ins, tmp_path / "workspace"))


def shell_commands(block, prompted):
    """The words of each command, without its redirections, and whether it reads standard input."""
    for line in block.replace("\\\n", " ").splitlines():
        if prompted and not line.startswith("$ "):
            continue
        lexer = shlex.shlex(
            re.sub(r"\[(--.*?)\]", r"\1", line.removeprefix("$ ")), posix=True, punctuation_chars=True
        )
        lexer.whitespace_split = True
        words, piped, redirected = [], False, False
        for token in [*lexer, ";"]:
            if token in ("|", "&&", ";"):
                if words:
                    yield words, piped
                words, piped, redirected = [], token == "|", False
            elif token in ("<", ">", ">>"):
                piped, redirected = piped or token == "<", True
            elif not redirected:
                words.append(token)


def parse(args):
    """Raises if the command, an option or a value is wrong."""
    context = click.Context(cli.cli, **cli.cli.context_settings)
    return cli.cli.get_command(context, args[0]).make_context(args[0], args[1:], parent=context).params


def can_run(name, params):
    paths = [params.get(option) for option in ("model", "corpus", "user_words")]
    paths += [*params.get("inputs", ()), *params.get("word_lists", ())]
    paths += [model for model in params.get("names", ()) if name == "models" and model not in LANGUAGES]
    is_remote = params.get("beam_args") or "://" in str(params.get("output"))
    return not is_remote and all(Path(path).exists() for path in paths if path)


def check_command(words, reads_input):
    program, args = Path(words[0]).name, words[1:]
    if program == "make":
        targets = re.findall(r"^([\w-]+):", (ROOT / "Makefile").read_text(), re.MULTILINE)
        assert all(arg in targets for arg in args if "=" not in arg), words
    if program != "persian-nlp" or ("DaskRunner" in args and not importlib.util.find_spec("dask")):
        return
    params = {} if {"--help", "--version"} & set(args) else parse(args)
    if can_run(args[0], params) and not reads_input:
        # Examples reuse the names of their output folders.
        assert cli.run(args + ["--overwrite"] * ("overwrite" in params)) == 0, shlex.join(words)


def check_python(code, page, namespace):
    compiled = compile(code, str(page), "exec")
    imported = re.findall(r"^(?:import|from) (\w+)", code, re.MULTILINE)
    if not re.search(r"\b(s3|gs|tcp)://", code) and all(map(importlib.util.find_spec, imported)):
        exec(compiled, namespace)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_of_a_page(page, workspace):
    namespace = {"__name__": "__example__"}
    for language, code in BLOCK.findall(page.read_text(encoding="utf-8")):
        if language == "python":
            check_python(code, page, namespace)
        elif language in ("sh", "bash", "console"):
            for words, reads_input in shell_commands(code, prompted=language == "console"):
                check_command(words, reads_input)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_of_a_page_lead_somewhere(page):
    links = re.findall(r"\]\(([^)#:]+)(?:#[^)]*)?\)", BLOCK.sub("", page.read_text(encoding="utf-8")))
    assert [link for link in links if not (page.parent / link).exists()] == []


@pytest.mark.parametrize("name", COMMANDS)
def test_help_has_examples_that_parse(name, capsys):
    assert cli.run([name, "--help"]) == 0
    examples = re.search(r"Examples?:\n(.*?)\n\n", capsys.readouterr().out, re.DOTALL)[1]
    commands = [words for words, _ in shell_commands(examples, prompted=False) if words[0] == "persian-nlp"]
    assert name in [words[1] for words in commands]
    for words in commands:
        parse(words[1:])


def test_every_command_is_in_the_manual():
    manual = (ROOT / "docs" / "commands.md").read_text(encoding="utf-8")
    assert [name for name in COMMANDS if f"`{name}" not in manual] == []
