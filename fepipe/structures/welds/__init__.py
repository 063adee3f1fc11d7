"""The welds of a model: `fepipe welds`, and the table that the user corrects."""
