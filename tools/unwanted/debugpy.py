"""Keeps ipykernel from loading a debugger, which is a third of the time that a kernel takes to start."""

raise ImportError("tools/run.py hides debugpy")
