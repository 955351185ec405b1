"""Reporting: neutral blocks, the forms that arrange them, and the renderers that write them."""
