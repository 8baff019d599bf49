"""What looks like a citation in pandoc's Markdown, and is for another filter."""

#: The starts of the cross-references of pandoc-crossref and of Quarto.
_CROSS_REFERENCES = (
    *(f"{kind}:" for kind in ("fig", "tbl", "eq", "sec", "lst")),
    *(f"{kind}-" for kind in ("fig", "tbl", "eq", "sec", "lst", "thm", "lem", "cor", "prp", "cnj")),
    *(f"{kind}-" for kind in ("def", "exm", "exr", "sol", "rem", "alg", "apx")),
    *(f"{kind}-" for kind in ("tip", "nte", "wrn", "imp", "cau")),
)


def is_cross_reference(key: str) -> bool:
    """Whether `key` has the form of one, such as `fig:a` or `tbl-b`."""
    return key.lower().startswith(_CROSS_REFERENCES)
