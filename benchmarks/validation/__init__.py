"""The validation study: error rates and power on simulated responses."""
