"""ChunkedGraph files."""
