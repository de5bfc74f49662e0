"""The session of the workbench, its storage and its background tasks."""
