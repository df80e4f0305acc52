name: Heddle
description: Search Go tests for concurrency bugs, and annotate each at its line.

inputs:
  packages:
    description: The packages to test, as go test takes them.
    default: ./...
  flags:
    description: Flags of go test and of Heddle, split at spaces.
    default: ""
  working-directory:
    description: The folder of the module.
    default: .

outputs:
  results:
    description: A folder with the JSON lines, in lines.json, and a page for each failure.
    value: ${{ steps.build.outputs.results }}

runs:
  using: composite
  steps:
    # The command is built from the action's own source, so the two have one version.
    - id: build
      name: Build heddle
      shell: bash
      run: |
        GOFLAGS='' GOWORK=off go build -C "$GITHUB_ACTION_PATH" -buildvcs=false -o "$RUNNER_TEMP/heddle-bin/" ./cmd/heddle
        echo "$RUNNER_TEMP/heddle-bin" >>"$GITHUB_PATH"
        echo "results=$(mktemp -d "$RUNNER_TEMP/heddle-results.XXXXXX")" >>"$GITHUB_OUTPUT"
    # Inputs arrive as variables, so that the shell never takes them for code.
    - name: heddle test
      shell: bash
      working-directory: ${{ inputs.working-directory }}
      env:
        FLAGS: ${{ inputs.flags }}
        PACKAGES: ${{ inputs.packages }}
        RESULTS: ${{ steps.build.outputs.results }}
      run: |
        export HEDDLE_JSON=${HEDDLE_JSON:-$RESULTS/lines.json} HEDDLE_HTML=${HEDDLE_HTML:-$RESULTS}
        read -rd '' -a words <<<"$PACKAGES $FLAGS" || true
        heddle test "${words[@]}"
