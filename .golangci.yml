version: "2"

run:
  relative-path-mode: cfg
  allow-parallel-runners: true

linters:
  default: standard # errcheck, govet, ineffassign, staticcheck, unused
  enable:
    - bidichk
    - copyloopvar
    - durationcheck
    - errorlint
    - gocheckcompilerdirectives
    - nolintlint
    - unconvert
    - wastedassign
  settings:
    errcheck:
      # A message that cannot be printed cannot be complained of either.
      exclude-functions: [fmt.Fprint, fmt.Fprintf, fmt.Fprintln]
    nolintlint:
      require-explanation: true
      require-specific: true
  exclusions:
    rules:
      # The programs that Heddle is tried on misuse locks and goroutines on purpose.
      - path: (^|/)testdata/
        text: "^(SA2\\d+|SA5002|SA5004|atomic|copylocks|lostcancel|testinggoroutine|waitgroup):"
      - path: (^|/)testdata/
        linters: [errcheck]

formatters:
  enable:
    - gofmt

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
