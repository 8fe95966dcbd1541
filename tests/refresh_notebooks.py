"""Run notebooks and store what tests and pages need of them: refresh_notebooks.py FILE...

That is each cell's text output, which nbval compares, and a preview of its panel. A stored widget
would show as an error until its notebook is run again, so none is kept, and the first cell tells
the reader to run it.
"""

import ast
import sys
from pathlib import Path

import nbformat
from nbclient import NotebookClient

#: Evaluated in the kernel, where `_` is the value of the cell that has just run.
PREVIEW = f"__import__('runpy').run_path({str(Path(__file__).resolve().with_name('sketch.py'))!r})"


#: The kinds of output that nbval compares. Widgets and pictures are left out.
KEPT = ("text/plain", "text/html")
RUN_ME = (
    "> **This notebook must be run.** Choose *Run ▸ Run All Cells*, and its plots and controls "
    "will appear."
)


def refresh(notebook):
    if notebook.cells[0].id != "run-me":
        tags = {"tags": ["jupyter-only"]}  # A served page runs by itself, and leaves this cell out.
        notebook.cells.insert(0, nbformat.v4.new_markdown_cell(RUN_ME, id="run-me", metadata=tags))
    client = NotebookClient(notebook, record_timing=False, store_widget_state=False)
    with client.setup_kernel():
        for index, cell in enumerate(notebook.cells):
            client.execute_cell(cell, index, execution_count=client.code_cells_executed + 1)
            cell.metadata.pop("preview", None)
            for output in cell.get("outputs", ()):
                if "data" in output:
                    output["data"] = {k: v for k, v in output["data"].items() if k in KEPT}
                    output["metadata"] = {}
                if output.output_type == "execute_result":
                    asked = {"html": f"{PREVIEW}['preview'](_)"}
                    reply = client.wait_for_reply(
                        client.kc.execute("", silent=True, user_expressions=asked)
                    )["content"]["user_expressions"]["html"]
                    assert reply["status"] == "ok", "\n".join(reply["traceback"])
                    if html := ast.literal_eval(reply["data"]["text/plain"]):
                        cell.metadata.preview = html
    notebook.metadata.language_info = {"name": "python"}


if __name__ == "__main__":
    for path in sys.argv[1:]:
        refresh(notebook := nbformat.read(path, 4))
        nbformat.write(notebook, path)
