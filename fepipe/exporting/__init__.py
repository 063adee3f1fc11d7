"""A case's mesh or section, as files for another solver or for CAD."""
