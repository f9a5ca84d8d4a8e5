# Test the book, and publish it on GitHub Pages. See docs/publishing.md.
name: Publish

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  build:
    runs-on: ubuntu-24.04
    timeout-minutes: 90
    env:
      GEOCACHE_CHROMIUM: /usr/bin/google-chrome
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - name: Install TeX
        run: |
          sudo apt-get update
          sudo apt-get install --yes --no-install-recommends texlive-xetex texlive-latex-extra texlive-fonts-recommended fonts-texgyre fonts-dejavu-core latexmk xindy
          python scripts/typeset.py
      - run: make test test-copies
      - name: Build the site with its PDF, and test it
        run: make test-site
      - uses: actions/upload-pages-artifact@v3
        with:
          path: _build/site

  deploy:
    if: github.ref == 'refs/heads/main'
    needs: build
    runs-on: ubuntu-24.04
    concurrency: pages
    permissions:
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.pages.outputs.page_url }}
    steps:
      - id: pages
        uses: actions/deploy-pages@v4

  # The README's commands. JupyterLab would wait for a reader, so it only says its version.
  without-make:
    strategy:
      fail-fast: false
      matrix:
        include:
          - os: windows-latest
            activate: .venv/Scripts/activate
          - os: macos-latest
            activate: .venv/bin/activate
    runs-on: ${{ matrix.os }}
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - shell: bash
        run: |
          python -m venv .venv
          source ${{ matrix.activate }}
          pip install -r requirements.txt
          jupyter-book build -W .
          jupyter lab --version
          pytest
          pytest --nbval chapters
