"""The `bufopt` command. It only parses, calls the library and prints."""

import atexit
import gc
import os


def main() -> None:
    # Work is spread over threads of our own. BLAS threads would fight them, and slow the start.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Imports make some 300,000 objects that live to the end. Searching them for garbage, again
    # and again as they come and once more on leaving, would take a fifth of a short command.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    from optimizer.cli.app import app
    from optimizer.cli.streams import protect_streams

    protect_streams()
    app(prog_name="bufopt")
