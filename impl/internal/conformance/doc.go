// Package conformance is the one test suite that all three maps must pass. It
// runs each with a good, a truncated and a constant hash.
package conformance
