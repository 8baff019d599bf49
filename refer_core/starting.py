"""What a front end's program needs before it imports the engine, which is slow to import."""

from refer_core.console import Console, UsageError, run_program

__all__ = ["Console", "UsageError", "run_program"]
