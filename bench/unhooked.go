package main

// unhooked returns a jdk8 map with the scheduler hook compiled out. It returns
// nil until rerunWithUnhooked replaces this file with testdata/unhooked.go.
func unhooked[K comparable]() concurrentMap[K] { return nil }
