"""explore.html: a scan or a model to turn round, and its places to pick from."""
