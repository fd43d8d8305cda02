"""Keeps ipykernel from loading a debugger, which slows the start of every kernel."""

raise ImportError("tools/run.py hides debugpy")
