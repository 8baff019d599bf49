"""Sorting, labelling and merging: from cited records to marks and entries."""
