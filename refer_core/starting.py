"""What a front end's program needs before it imports the engine, which is slow to import."""

from refer_core.console import Console, UsageError, run_program
from refer_core.csl.process import PandocProcess

__all__ = ["Console", "PandocProcess", "UsageError", "run_program"]
