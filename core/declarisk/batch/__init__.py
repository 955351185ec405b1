"""Assessing many projects in one run."""
