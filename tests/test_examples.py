import re

import nbformat
import pytest
from nbclient import NotebookClient

import nrcal
from benchmarks.harness import ROOT


@pytest.mark.parametrize("name", ["figure", "own_scheme"])
def test_a_notebook_runs_and_writes_its_figure(tmp_path, monkeypatch, name):
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    notebook = nbformat.read(ROOT / f"examples/{name}.ipynb", 4)
    NotebookClient(notebook, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    assert sum("text/html" in output.get("data", ()) for output in outputs) >= 3
    assert [output.text for output in outputs if "WARNING" in output.get("text", "")] == []
    assert (tmp_path / "rate.pdf").read_bytes().startswith(b"%PDF")


def test_the_lab_notebook_has_the_starters_and_shows_each_task_and_its_feedback(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    notebook, lab = nbformat.read(ROOT / "examples/lab.ipynb", 4), nrcal.Lab("your name")
    functions = [cell.source for cell in notebook.cells if cell.source.startswith("def ")]
    assert all(source in lab.task(name).starter for source, name in zip(functions, lab.tasks, strict=True))
    NotebookClient(notebook, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [output.data for cell in notebook.cells for output in cell.get("outputs", ())]
    for name, task, feedback in zip(lab.tasks, outputs[::2], outputs[1::2], strict=True):
        assert lab.task(name).text in task["text/markdown"]
        assert re.search("Not passed.*<img", feedback["text/html"], re.DOTALL)


def test_the_code_in_the_guide_to_own_ideas_runs(capsys):
    text = (ROOT / "docs/own-ideas.md").read_text(encoding="utf-8")
    exec("".join(re.findall(r"```python\n(.*?)```", text, re.DOTALL)), {})
    rates = [float(line) for line in capsys.readouterr().out.splitlines() if line[0].isdigit()]
    assert len(rates) >= 3
    assert min(rates) > 1
