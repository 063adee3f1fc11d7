"""From another solver's result to the hot-spot stress along a seam, and its sites."""
