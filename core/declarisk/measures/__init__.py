"""Measures: changes to the project that are each assessed as the project itself is."""
