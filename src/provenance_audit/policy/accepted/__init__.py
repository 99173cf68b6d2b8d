"""The findings that a project has accepted: by an ignore, in the baseline, or at the base commit."""
