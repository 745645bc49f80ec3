"""TOML, JSON and spreadsheets are read here, and files are written atomically."""
