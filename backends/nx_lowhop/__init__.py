"""The NetworkX backend "lowhop". NetworkX loads it through entry points; nothing here is public."""
