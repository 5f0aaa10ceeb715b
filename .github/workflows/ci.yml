name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  everything:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v4
      # The expected compiler messages are those of this version.
      - run: rustup toolchain install 1.95 --profile minimal -c clippy -c rustfmt && rustup default 1.95
      - uses: Swatinem/rust-cache@v2
      - run: .ci/run

  postgresql:
    runs-on: ubuntu-24.04
    strategy:
      fail-fast: false
      matrix:
        major: [14, 15, 18]
    steps:
      - uses: actions/checkout@v4
      - uses: Swatinem/rust-cache@v2
      - name: Install PostgreSQL ${{ matrix.major }} and PgBouncer
        run: |
          sudo /usr/share/postgresql-common/pgdg/apt.postgresql.org.sh -y
          sudo apt-get install -y postgresql-${{ matrix.major }} pgbouncer
      - run: .ci/versions ${{ matrix.major }}

  outside:
    name: Packaged, on the oldest supported Rust
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0
      - run: rustup toolchain install 1.94 --profile minimal && rustup default 1.94
      - run: cargo test --locked --test live -- --ignored outside

  loco:
    name: The Loco example, with Loco's tools
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v4
      - uses: Swatinem/rust-cache@v2
        with:
          workspaces: examples/loco_board
      - run: cargo fmt --check && cargo clippy --locked --workspace -- -D warnings
        working-directory: examples/loco_board
      - run: examples/loco_board/story
