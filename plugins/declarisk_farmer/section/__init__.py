"""The part of the report: text, tables and figures for each kind of model."""
