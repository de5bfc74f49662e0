"""Many sheets from one table of jobs, on the local cores or on a Dask cluster."""
