"""Read graphs from the files that people have. `read` tells the format and picks its reader."""
