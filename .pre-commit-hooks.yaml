- id: provenance-audit
  name: provenance-audit
  description: Trace every Python call to the library that owns it, and enforce your dependency rules.
  entry: provenance-audit
  language: python
  # A change in one file can break a rule in another, and a deletion passes no file name.
  pass_filenames: false
  always_run: true
  stages: [pre-commit, pre-merge-commit, pre-push, manual]
  minimum_pre_commit_version: "3.2.0"
