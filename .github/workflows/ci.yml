name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  ci:
    runs-on: ubuntu-latest
    container: debian:12
    timeout-minutes: 90
    env:
      SUPPLE_CI_MINUTES: 76
    steps:
      - uses: actions/checkout@v4
      - run: .ci/run

  # Each fetches the pinned libraries, and runs what .ci/port runs.
  port:
    name: ${{ matrix.name }}
    runs-on: ${{ matrix.system }}
    timeout-minutes: 30
    strategy:
      fail-fast: false
      matrix:
        include:
          - name: MSVC
            system: windows-latest
            flags: /arch:AVX2
          - name: macOS
            system: macos-latest
            flags: ""
    env:
      CXXFLAGS: ${{ matrix.flags }}
    steps:
      - uses: actions/checkout@v4
      - run: cmake -S tests/project/port -B build -DCMAKE_BUILD_TYPE=Release
      - run: cmake --build build --config Release
      - run: ctest --test-dir build --build-config Release --output-on-failure --no-tests=error
