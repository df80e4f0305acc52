//go:build !amd64

package lowlevel

func add(p *int64) { *p++ }
