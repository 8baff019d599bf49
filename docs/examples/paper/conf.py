"""Sphinx's settings for the example."""

project = "Example"
extensions = ["sphinx_refer"]
refer_commands = "include house.refer"
