"""The validated data model of a study and its file format."""
