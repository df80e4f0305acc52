module github.com/heddle-go/heddle

go 1.26

require (
	github.com/anishathalye/porcupine v1.3.1
	github.com/leanovate/gopter v0.2.11
	github.com/mattn/go-runewidth v0.0.31
	go.yaml.in/yaml/v3 v3.0.6
	pgregory.net/rapid v1.3.0
)

require github.com/clipperhouse/uax29/v2 v2.2.0 // indirect
