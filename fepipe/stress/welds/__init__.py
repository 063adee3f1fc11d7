"""Finding the weld toes of a mesh. Nothing here knows of files or cases."""
