"""The analysis of change: from one workbook's headline figures to another's, one group of inputs at a time."""
