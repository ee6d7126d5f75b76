name: Tests

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  # With the Debian solvers, the linters and the solver's assertions.
  everything:
    runs-on: ubuntu-latest
    container: debian:12
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
      - run: .ci/run

  versions:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { python: "3.11", target: test-lowest }
          - { python: "3.x", target: test-newest }
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.python }}
      - run: make solvers ${{ matrix.target }} NEWEST=python3 CI=

  windows:
    runs-on: windows-latest
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - run: pip install --constraint docker/constraints.txt ".[dev]"
      - run: pytest -q --numprocesses auto
        env:
          CI: "false" # there are no Debian solvers to miss
          PYTHONSAFEPATH: "1" # so that the installed package runs, and not the unbuilt checkout
