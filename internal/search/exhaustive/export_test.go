package exhaustive

// SetPieces sets piecesPerShard, and returns what undoes that.
func SetPieces(n int) (undo func()) {
	before := piecesPerShard
	piecesPerShard = n
	return func() { piecesPerShard = before }
}
