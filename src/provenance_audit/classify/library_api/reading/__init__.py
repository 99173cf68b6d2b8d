"""What the index leaves out of a library: its statements, its other files, the code behind its stubs."""
