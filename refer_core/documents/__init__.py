"""The front door for documents that are not troff: citations in, marks and lists out."""
