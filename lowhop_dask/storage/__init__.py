"""The saved format: its schema, its folders and its migrations."""
