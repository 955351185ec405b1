"""Evaluation: what a method is, what it gives, and the order in which models are solved."""
