"""Where a line of LaTeX may break in a URL or a DOI."""

import re

from refer_core.text.runs import Run


def split_address(run: Run) -> list[str]:
    """The text of `run`, in the pieces between which a line may break if it is an address."""
    is_address = run.url and "/" in run.text and " " not in run.text  # A title may be a link.
    if not is_address:
        return [run.text]
    return re.findall(r"[^/?&=_.-]{1,12}[/?&=_.-]*|[/?&=_.-]+", run.text)
