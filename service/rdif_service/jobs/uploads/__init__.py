"""Uploads, from the API and from the pages. Their files are personal data: never logged, and deleted at the end."""
