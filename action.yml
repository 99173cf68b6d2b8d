name: provenance-audit
description: Trace every Python call to the library that owns it, and enforce your dependency rules.
branding:
  icon: git-merge
  color: purple

inputs:
  path:
    description: The files or folders to report on, one on each line. By default, the whole project.
    default: ""
  env:
    description: >-
      The environment that holds the project's dependencies: a venv, a conda prefix, an interpreter's path
      or a site-packages folder. By default .venv or venv in the project, else the activated one.
    default: ""
  fetch:
    description: >-
      Read the pinned libraries from the package index. One of auto (only when there is no environment, and
      what cannot be fetched is a warning), true and false.
    default: auto
  config:
    description: The policy file. By default, provenance-audit.toml or pyproject.toml at the project's root.
    default: ""
  fail-on:
    description: What fails the step. One of error (the default), warning, note and never, or rule ids.
    default: ""
  only-new:
    description: Report only the findings that the pull request, the merge group or the push brings in.
    default: "false"
  upload-sarif:
    description: "Upload the findings to code scanning. The job needs `security-events: write`."
    default: "false"
  args:
    description: More command-line arguments. Quotes work as in a shell; nothing is expanded.
    default: ""

outputs:
  findings:
    description: The number of findings reported.
    value: ${{ steps.audit.outputs.findings }}
  sarif:
    description: The path of the SARIF report.
    value: ${{ steps.audit.outputs.sarif }}
  json:
    description: The path of the JSON report.
    value: ${{ steps.audit.outputs.json }}
  html:
    description: The path of the HTML report.
    value: ${{ steps.audit.outputs.html }}

# Python always runs with -I: the current folder is the audited checkout, and nothing in it may be imported.
# GitHub's own actions are named by their major version, so that they keep up with the runners.
runs:
  using: composite
  steps:
    - name: Look for Python 3.11 or newer
      id: found
      shell: bash
      run: |
        for name in python3 python; do
          if path=$("$name" -I -c 'import ensurepip, sys, tomllib; print(sys.executable, end="")' 2>/dev/null); then
            echo "python-path=$path" >>"$GITHUB_OUTPUT"
            break
          fi
        done

    - name: Get Python, leaving the job's own as it is
      id: fetched
      if: steps.found.outputs.python-path == ''
      uses: actions/setup-python@v7 # zizmor: ignore[unpinned-uses]
      with:
        python-version: "3.13"
        update-environment: false

    - name: Install into a private environment
      id: install
      shell: bash
      env:
        PYTHON: ${{ steps.found.outputs.python-path || steps.fetched.outputs.python-path }}
        FETCHED_PYTHON: ${{ steps.fetched.outputs.python-path }}
        ACTION_PATH: ${{ github.action_path }}
      run: |
        # setup-python leaves this out too, and its Linux builds may not find their library without it.
        if [ -n "$FETCHED_PYTHON" ]; then
          library="$(dirname "$(dirname "$FETCHED_PYTHON")")/lib"
          export LD_LIBRARY_PATH="$library${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH}"
          echo "library-path=$LD_LIBRARY_PATH" >>"$GITHUB_OUTPUT"
        fi
        # The audit knows its own environment by this name, and does not take it for the project's.
        venv="$RUNNER_TEMP/provenance-audit-action"
        "$PYTHON" -I -m venv --clear "$venv"
        python="$venv/bin/python"
        [ -e "$python" ] || python="$venv/Scripts/python.exe"
        "$python" -I -m pip install --quiet --disable-pip-version-check "$ACTION_PATH"
        echo "python-path=$python" >>"$GITHUB_OUTPUT"

    - name: Name this job's cache and upload
      id: names
      shell: bash
      env:
        PYTHON: ${{ steps.install.outputs.python-path }}
        LIBRARY_PATH_OF_PYTHON: ${{ steps.install.outputs.library-path }}
        MATRIX: ${{ toJSON(matrix) }}
        INPUT_PATH: ${{ inputs.path }}
        INPUT_ENV: ${{ inputs.env }}
        INPUT_CONFIG: ${{ inputs.config }}
        INPUT_FETCH: ${{ inputs.fetch }}
      run: |
        [ -z "$LIBRARY_PATH_OF_PYTHON" ] || export LD_LIBRARY_PATH="$LIBRARY_PATH_OF_PYTHON"
        "$PYTHON" -I -X utf8 -m provenance_audit.cli.action_names

    - name: Restore the cache
      id: cache
      uses: actions/cache/restore@v6 # zizmor: ignore[unpinned-uses]
      with:
        path: ${{ runner.temp }}/provenance-audit-cache
        key: provenance-audit-${{ runner.os }}-${{ steps.names.outputs.job }}-${{ github.sha }}
        restore-keys: |
          provenance-audit-${{ runner.os }}-${{ steps.names.outputs.job }}-
          provenance-audit-${{ runner.os }}-

    - name: Audit
      id: audit
      shell: bash
      env:
        PYTHON: ${{ steps.install.outputs.python-path }}
        LIBRARY_PATH_OF_PYTHON: ${{ steps.install.outputs.library-path }}
        INPUT_PATH: ${{ inputs.path }}
        INPUT_ENV: ${{ inputs.env }}
        INPUT_FETCH: ${{ inputs.fetch }}
        INPUT_CONFIG: ${{ inputs.config }}
        INPUT_FAIL_ON: ${{ inputs.fail-on }}
        INPUT_ONLY_NEW: ${{ inputs.only-new }}
        INPUT_UPLOAD_SARIF: ${{ inputs.upload-sarif }}
        INPUT_ARGS: ${{ inputs.args }}
      run: |
        [ -z "$LIBRARY_PATH_OF_PYTHON" ] || export LD_LIBRARY_PATH="$LIBRARY_PATH_OF_PYTHON"
        "$PYTHON" -I -X utf8 -m provenance_audit.cli.action

    # Not left to actions/cache, which saves nothing when the job fails.
    - name: Save the cache
      if: steps.cache.outputs.cache-hit != 'true' && steps.audit.outputs.status != '2'
      uses: actions/cache/save@v6 # zizmor: ignore[unpinned-uses]
      with:
        path: ${{ runner.temp }}/provenance-audit-cache
        key: ${{ steps.cache.outputs.cache-primary-key }}

    - name: Upload to code scanning
      if: steps.audit.outputs.upload == 'true'
      # A repository without code scanning refuses the upload. The next step is the gate either way.
      continue-on-error: true
      uses: github/codeql-action/upload-sarif@v4 # zizmor: ignore[unpinned-uses]
      with:
        sarif_file: ${{ steps.audit.outputs.sarif }}
        category: ${{ steps.names.outputs.category }}

    - name: Fail if the audit did
      shell: bash
      env:
        STATUS: ${{ steps.audit.outputs.status }}
      run: exit "${STATUS:-2}"
