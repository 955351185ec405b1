"""Classification: criteria sets are data, and the core alone holds results against them."""
