"""The `bufopt` command. It only parses, calls the library and prints."""

import os


def main() -> None:
    # Work is spread over threads of our own. BLAS threads would fight them, and slow the start.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    from optimizer.cli.app import app
    from optimizer.cli.streams import protect_streams

    protect_streams()
    app(prog_name="bufopt")
