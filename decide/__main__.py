"""The command's start, as `decide` or as `python -m decide`."""

import gc


def run() -> None:
    """Run the command."""
    gc.set_threshold(50_000)  # or a fifth of a cold start goes on searching the imports for garbage
    from decide.commands import main

    main()


if __name__ == "__main__":
    run()
