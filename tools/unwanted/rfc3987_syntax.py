"""Keeps jsonschema from spending two seconds on a grammar for web addresses, which no notebook needs."""

raise ImportError("tools/run.py hides rfc3987_syntax")
