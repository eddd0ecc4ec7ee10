# Builds the book and publishes it with GitHub Pages. See book/publishing.md.
name: Publish the book

on:
  push:
    branches: [main]
  workflow_dispatch:

permissions:
  contents: read

concurrency:
  group: pages
  cancel-in-progress: false

jobs:
  build:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    env:
      # A make target, and the folder that it writes: site, or student-site for no solutions.
      SITE: ${{ vars.SITE || 'site' }}
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
          cache: pip
      - name: Install Node.js, for the slides
        if: env.SITE == 'site'
        uses: actions/setup-node@v6
        with:
          node-version: "24"
      - name: Install TeX, for the PDF
        if: env.SITE == 'site'
        run: |
          sudo apt-get update -qq
          sudo apt-get install -y -qq --no-install-recommends \
            latexmk texlive-xetex texlive-fonts-recommended fonts-texgyre
      - run: make "$SITE"
      - uses: actions/upload-pages-artifact@v5
        with:
          path: _build/${{ env.SITE }}

  deploy:
    needs: build
    runs-on: ubuntu-latest
    permissions:
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.deployment.outputs.page_url }}
    steps:
      - id: deployment
        uses: actions/deploy-pages@v5
