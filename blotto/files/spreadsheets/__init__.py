"""Tables are read and written here as spreadsheets save them: CSV, TSV and xlsx."""
