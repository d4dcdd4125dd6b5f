import threading
from contextlib import closing

import pytest

from optimizer.ui.server import Server
from optimizer.ui.workspace import Workspace
from tests.optimizer.ui.visitor import Visitor


@pytest.fixture
def visitor(tmp_path, monkeypatch):
    """Of a real server, which saves its runs under `tmp_path`."""
    monkeypatch.chdir(tmp_path)
    with closing(Workspace()) as workspace:
        server = Server(workspace, port=0)
        thread = threading.Thread(target=server.run)
        thread.start()
        yield Visitor(server.address, workspace)
        server.stop()
        thread.join()
