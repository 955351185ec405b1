"""Scripts that keep the generated files of the repository in step with their sources."""
