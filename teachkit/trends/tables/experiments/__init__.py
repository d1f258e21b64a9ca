"""One module for each table: its name is the name of the table, and it defines `EXPERIMENT`."""
