"""The audit sheet of an output: which program made its figures, when, and from what."""
