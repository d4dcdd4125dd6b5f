import errno
import os
from pathlib import Path

import pytest


@pytest.fixture
def in_excel(monkeypatch):
    """Call it with a file's name, and as on Windows neither that file nor its folder can be
    replaced or moved. Call it with None to close the file."""
    held = [None]

    def refusing(rename):
        def attempt(source, target):
            if held[0] and (Path(target).name == held[0] or (Path(source) / held[0]).exists()):
                raise PermissionError(errno.EACCES, "Access is denied", str(source))
            rename(source, target)

        return attempt

    monkeypatch.setattr(os, "replace", refusing(os.replace))
    monkeypatch.setattr(os, "rename", refusing(os.rename))
    monkeypatch.setattr("optimizer.runs.files._PAUSES_BEFORE_RETRY", ())
    return lambda name: held.__setitem__(0, name)
