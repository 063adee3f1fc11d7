"""A CAD part: from its STEP file, supports and loads to a solved model."""
