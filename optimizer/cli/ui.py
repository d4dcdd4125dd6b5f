"""The `ui` command."""

import sys
import threading
import webbrowser
from contextlib import closing
from pathlib import Path

from evaluators.errors import BufoptError
from optimizer.cli.running import on_interrupt
from optimizer.ui.server import Server
from optimizer.ui.sources import source_of
from optimizer.ui.workspace import Workspace


def ui_command(model: Path | None, sheet: str | None, port: int, browser: bool) -> None:
    """A file with faults opens too, since the page is where they are best seen."""
    if model and not model.is_file():
        raise BufoptError(f"{model}: there is no such file. Check the path.")
    with closing(Workspace()) as workspace:
        on_interrupt.append(workspace.close)
        server = Server(workspace, port)
        print(server.address, flush=True)
        print("Keep this address to yourself. Ctrl-C ends the page.", file=sys.stderr)
        if browser:
            # Some browsers return only when they are closed.
            threading.Thread(target=webbrowser.open, args=(server.address,), daemon=True).start()
        if model:
            workspace.load(source_of([model], False, sheet=sheet))
        server.run()
