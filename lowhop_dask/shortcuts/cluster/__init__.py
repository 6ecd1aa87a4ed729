"""An index that stays on the workers, in pieces."""
