"""Report whether an electricity market pays for the capacity that the country needs."""

import argparse
import importlib
import os
import pkgutil
import sys
from collections.abc import Sequence

from models.errors import ModelError
from scarcity_monitor import __version__, commands, progress
from scarcity_monitor.errors import InputError
from scarcity_monitor.tuning import tune_this_process


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="scarcity-monitor", description=__doc__)
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    subparsers = parser.add_subparsers(metavar="COMMAND", required=True)
    for found in pkgutil.iter_modules(commands.__path__):
        if found.name.startswith("_"):
            continue
        module = importlib.import_module(f"{commands.__name__}.{found.name}")
        description = module.__doc__ or ""
        # A trailing underscore lets a module stand for a keyword, as `import_` does.
        command = subparsers.add_parser(
            found.name.rstrip("_"), help=description.partition("\n")[0], description=description
        )
        module.add_arguments(command)
        command.set_defaults(run=module.run)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    arguments = _parser().parse_args(argv)
    progress.begin()
    tune_this_process()
    try:
        return arguments.run(arguments) or 0
    except BrokenPipeError:
        # The reader left, as `head` does; keep Python from complaining while it flushes.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except (InputError, ModelError, OSError) as error:
        for line in str(error).splitlines():
            print(f"error: {line}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("interrupted", file=sys.stderr)
        return 130
