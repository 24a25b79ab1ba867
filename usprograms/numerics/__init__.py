"""Arrays in, arrays out. No input or output, and no knowledge of any one program."""
