"""Run notebooks and store the text outputs that nbval compares: refresh_notebooks.py FILE...

A stored widget would show as an error until its notebook is run again, so none is kept.
"""

import sys

import nbformat
from nbclient import NotebookClient

if __name__ == "__main__":
    for path in sys.argv[1:]:
        notebook = nbformat.read(path, 4)
        NotebookClient(notebook, record_timing=False, store_widget_state=False).execute()
        notebook.metadata.language_info = {"name": "python"}
        for cell in notebook.cells:
            for output in cell.get("outputs", ()):
                output["data"] = {"text/plain": output["data"]["text/plain"]}
        nbformat.write(notebook, path)
