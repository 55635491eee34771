# Each job is a stage of .ci/run, which holds all the checks.
name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: ${{ github.event_name == 'pull_request' }}

env:
  CARGO_INCREMENTAL: "0"
  CARGO_TERM_COLOR: always
  # The gate's baseline and clippy's lints both move with the compiler.
  RUSTUP_TOOLCHAIN: 1.95.0

defaults:
  run:
    shell: bash

jobs:
  stage:
    name: ${{ matrix.stage }} (${{ matrix.os }})
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    strategy:
      fail-fast: false
      matrix:
        include:
          - { stage: lint, os: ubuntu-24.04 }
          - { stage: test, os: ubuntu-24.04 }
          - { stage: test, os: macos-latest }
          - { stage: test, os: windows-latest }
          - { stage: gate, os: ubuntu-24.04 }
          - { stage: compat, os: ubuntu-24.04 }
          - { stage: mpi, os: ubuntu-24.04 }
    steps:
      - name: Check out the licence files as links
        if: runner.os == 'Windows'
        run: git config --global core.symlinks true
      - uses: actions/checkout@v5
        with:
          # `compat` reads the release from the history, all of which 0 fetches.
          fetch-depth: ${{ matrix.stage == 'compat' && '0' || '1' }}
          persist-credentials: false
      - run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal --no-self-update
      - uses: Swatinem/rust-cache@v2
        with:
          key: ${{ matrix.stage }}
      - run: .ci/run ${{ matrix.stage }}
