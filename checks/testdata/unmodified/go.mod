module example.com/unmodified

go 1.26

require (
	github.com/heddle-go/heddle v0.0.0
	github.com/puzpuzpuz/xsync/v4 v4.5.1
)

require (
	github.com/anishathalye/porcupine v1.3.1 // indirect
	github.com/leanovate/gopter v0.2.11 // indirect
	pgregory.net/rapid v1.3.0 // indirect
)

replace github.com/heddle-go/heddle => ../../..
