package lowlevel

//go:noescape
func add(p *int64)
