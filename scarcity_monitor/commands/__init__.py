"""One module per command, with `add_arguments(parser)` and `run(arguments)`.

A module's docstring is its help. It imports heavy libraries inside `run`, so `--help` is quick.
"""
