"""The one reader of tables, as people and instruments save them. Start at `reading`."""
