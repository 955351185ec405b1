"""The Open-PSA Model Exchange Format, in both directions."""
