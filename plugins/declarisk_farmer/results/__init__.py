"""From each kind of model to its results, notes and blocks."""
