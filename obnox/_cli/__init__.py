"""The ``obnox`` command. Answers go to standard output; notes, progress and errors to standard error."""

import os
import sys
from collections.abc import Sequence

from obnox._cli import commands, terminal
from obnox._cli.arguments import parser
from obnox._errors import ObnoxError


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command. The exit status is 2 for bad input, and 1 if `compare` finds disagreement."""
    arguments = parser().parse_args(argv)
    try:
        with terminal.attended():
            text, status = getattr(commands, arguments.command.replace("-", "_"))(arguments)
        terminal.answer(text)
        return status
    except ObnoxError as error:
        terminal.say(f"obnox: error: {error}")
        return 2
    except MemoryError:
        frugal = getattr(arguments, "method", "auto") == "auto"
        way_out = "a smaller network" if frugal else "--method auto"
        terminal.say(f"obnox: error: Out of memory. Use {way_out}, or a machine with more.")
        return 2
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:  # as in `obnox ... | head`; Python would complain again when it exits
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
