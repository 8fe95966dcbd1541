"""The public functions and the estimator. Each fills in a request for the pipeline."""
