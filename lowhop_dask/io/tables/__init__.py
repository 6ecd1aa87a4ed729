"""Text tables as people save them: their delimiters, titles, headers and rows."""
