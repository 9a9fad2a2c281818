name: Tests

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  tests:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    # As root on Debian, `make test` installs the programs and plugins that the tests drive.
    container: ${{ matrix.os == 'ubuntu-latest' && 'python:3.11-bookworm' || '' }}
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v4

      - name: Lint and test
        if: runner.os == 'Linux'
        run: make test THOROUGH=1

      - uses: actions/setup-python@v5
        if: runner.os != 'Linux'
        with:
          python-version: "3.12"

      # Those that need a program which is missing are skipped.
      - name: Test
        if: runner.os != 'Linux'
        shell: bash
        run: |
          python -m pip install uv
          uv run --frozen pytest -n auto -m ""
