"""From the chosen columns of all files to scored responses."""
