"""QGIS layers: reading them for a job, and adding a job's results to the project."""
