"""The manual's examples run, its links lead somewhere, and its reference matches the declarations."""

import re
import shlex
from pathlib import Path

import pytest

import engine
from engine import cli
from engine.studies.registry import STUDIES
from tools import write_reference

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", ROOT / "sample_data" / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL)


def commands(page):
    """Those on a sample. The others need the reader's own files or servers."""
    lines = (line for block in blocks(page, "sh") for line in block.splitlines())
    return [
        shlex.split(line, comments=True)[1:]
        for line in lines
        if line.startswith("hemoplan") and re.search(r" sample(:|_data/)", line)
    ]


@pytest.mark.parametrize("page", [page for page in PAGES if commands(page)], ids=lambda page: page.name)
@pytest.mark.slow
def test_commands_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for arguments in commands(page):
        arguments = [str(ROOT / word) if word.startswith("sample_data/") else word for word in arguments]
        brief = ["--iterations", "100"] if arguments[0] in (*STUDIES, "sweep", "simulate") else []
        brief += ["--time-limit", "5"] if "--time-limit" in arguments else []
        brief += ["--set", "simulated_years=5"] if arguments[0] == "simulate" else []
        with pytest.raises(SystemExit) as ending:
            cli.main(None, arguments + brief)
        assert ending.value.code == 0, arguments
        assert all(Path(arguments[at + 1]).stat().st_size for at, word in enumerate(arguments) if word == "--out")


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "python")], ids=lambda page: page.name)
@pytest.mark.slow
def test_python_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for block in blocks(page, "python"):
        assert "assert " in block
        exec(block, {})


def test_the_example_table_is_a_case(tmp_path):
    (tmp_path / "sites.csv").write_text(blocks(ROOT / "docs" / "data.md", "csv")[0])
    assert engine.read_case(tmp_path).site("H1").demand == 400


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    text = re.sub(r"`[^`\n]*`", "", page.read_text(encoding="utf-8"))
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


def test_the_reference_is_up_to_date():
    assert write_reference.PAGE.read_text(encoding="utf-8") == write_reference.reference()


def test_the_public_names_are_those_that_the_manual_shows():
    table = (ROOT / "docs" / "commands.md").read_text(encoding="utf-8").split("| Name | Use |")[1]
    first_cells = " ".join(line.split("|")[1] for line in table.splitlines() if line.startswith("|"))
    assert sorted(re.findall(r"`(\w+)", first_cells)) == sorted(engine.__all__)
