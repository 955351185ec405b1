"""Report forms, styles, fonts, criteria sets, samples and the translations of the core."""
