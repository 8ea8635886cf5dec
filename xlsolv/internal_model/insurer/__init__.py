"""A whole insurer as a model for the capital engine: assets, fixed cash flows and a life book, under every risk."""
