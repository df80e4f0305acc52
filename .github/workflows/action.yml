# Tries the action of this repository on correct programs.
name: action
on: workflow_dispatch
permissions:
  contents: read
jobs:
  twins:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-go@v5
        with:
          go-version-file: go.mod
      - id: heddle
        uses: ./
        with:
          working-directory: testdata/twins
          packages: ./locks
          flags: -run=TestFixed -heddle.strict
      - run: test -s "$RESULTS/lines.json"
        env:
          RESULTS: ${{ steps.heddle.outputs.results }}
