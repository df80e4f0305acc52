// Package globals keeps state from one test to the next.
package globals

import "sync/atomic"

// Config is made on first use.
type Config struct{ Retries int }

var current atomic.Pointer[Config]

// Racy may make two.
func Racy() *Config {
	if current.Load() == nil {
		made := &Config{Retries: 3}
		current.Store(made)
		return made
	}
	return current.Load()
}

// Sound makes one.
func Sound() *Config {
	made := &Config{Retries: 3}
	if current.Load() == nil && !current.CompareAndSwap(nil, made) {
		made.Retries = 0 // only a goroutine that loses in a new process gets here
	}
	return current.Load()
}
