import nbformat
from nbclient import NotebookClient

from benchmarks.harness import ROOT


def test_the_notebook_runs_and_writes_its_figure(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    notebook = nbformat.read(ROOT / "examples/figure.ipynb", 4)
    NotebookClient(notebook, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    assert sum("text/html" in output.get("data", ()) for output in outputs) >= 3
    assert [output.text for output in outputs if "WARNING" in output.get("text", "")] == []
    assert (tmp_path / "rate.pdf").read_bytes().startswith(b"%PDF")
