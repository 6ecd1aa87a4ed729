"""The `lowhop` command."""
