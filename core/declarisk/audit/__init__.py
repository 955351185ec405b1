"""Checking a finished report: whether it holds, and how two revisions differ."""
