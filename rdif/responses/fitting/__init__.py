"""From scored responses to calibrations whose traits all point one way."""
