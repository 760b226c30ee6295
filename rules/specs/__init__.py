"""Specs and contracts: which rules apply, with what weight and limits. Built-in ones are TOML."""
