name: Manual

on:
  push:
    branches: [main]
  workflow_dispatch:

permissions:
  contents: read

concurrency:
  group: pages

jobs:
  build:
    name: Build the site
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
      - uses: actions/setup-python@v7
        with:
          python-version: "3.13"
      - run: python -m pip install ".[docs]"
      - run: sphinx-build --fail-on-warning --doctree-dir build/doctrees docs build/manual
      - uses: actions/upload-pages-artifact@v5
        with:
          path: build/manual

  publish:
    name: Publish it on GitHub Pages
    needs: build
    runs-on: ubuntu-latest
    environment:
      name: github-pages
      url: ${{ steps.pages.outputs.page_url }}
    permissions:
      pages: write # to deploy
      id-token: write # to prove where the deployment comes from
    steps:
      - id: pages
        uses: actions/deploy-pages@v5
