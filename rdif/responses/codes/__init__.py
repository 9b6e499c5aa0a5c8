"""What a cell's code means, by a codebook, the options or its label. Every step after reading asks here."""
