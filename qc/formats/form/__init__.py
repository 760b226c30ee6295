"""The producer's form, as a spreadsheet or as TOML."""
