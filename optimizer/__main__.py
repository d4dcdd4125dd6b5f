"""`python -m optimizer` is the `bufopt` command."""

from optimizer.cli import main

if __name__ == "__main__":
    main()
