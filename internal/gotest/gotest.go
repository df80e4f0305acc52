// Package gotest runs each test of a binary that heddle test built under a search.
package gotest

// Install takes over the binary's tests. The main package calls it first.
func Install() {}

// TakeOver is called by a test that drives searches itself. Under heddle test it
// ends the controlled run of that test, which is then called again on an
// ordinary goroutine. Otherwise it does nothing.
func TakeOver() {}
