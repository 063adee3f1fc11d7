"""The imperfections of a scanned seam, their quality levels, and where to repair it."""
