"""Exact searches, and the protocol that every solver of distances follows."""
