package stdpatch

// testingAnchors let package gotest run a test on a T of its own making. Such a
// T has its field heddle set; with any other, package testing is as it was.
var testingAnchors = []anchor{
	{Name: "common", Fields: "heddle heddleHooks; heddleState"},
	{Name: "MainStart", Prologue: "if heddleSelect != nil { heddleSelect(deps.ImportPath(), &tests, &fuzzTargets, &examples) }"},
	{Name: "tRunner", Prologue: "if t.heddle != nil { fn(t); t.finished = true; return }; if t.level == 1 { heddleNoteTestCreator() }"},

	{Name: "T.Run", Prologue: "if t.heddle != nil { return t.heddleRun(name, f) }"},
	{Name: "T.Parallel", Prologue: "if t.heddle != nil { t.heddleParallel(); return }"},
	{Name: "T.Deadline", Prologue: "if t.heddle != nil { return t.heddleDeadline() }"},
	{Name: "common.Context", Prologue: "if c.heddle != nil { return c.heddle.Context() }"},
	{Name: "common.Cleanup", Prologue: "if c.heddle != nil { f = c.heddle.Cleanup(f) }"},

	{Name: "common.Fail", Prologue: "if c.heddle != nil { c.heddle.Fail() }"},
	{Name: "common.log", Prologue: "if c.heddle != nil { c.heddle.Say(s) }"},
	{Name: "outputWriter.writeLine", Prologue: "if o.c.heddle != nil { o.c.heddle.Log(string(b)); return }"},
	{Name: "common.Attr", Prologue: "if c.heddle != nil { c.heddle.Attr(key, value) }"},

	{Name: "common.Setenv", Prologue: "if c.heddle != nil && c.heddle.Escape(func() { c.Setenv(key, value) }) { return }"},
	{Name: "common.Chdir", Prologue: "if c.heddle != nil && c.heddleChdir(dir) { return }"},
	{Name: "common.makeTempDir", Prologue: "if c.heddle != nil { if dir, escaped, err := c.heddleTempDir(); escaped { return dir, err } }"},

	{Name: "Benchmark", Prologue: `heddleRefuse("it measures time with testing.Benchmark")`},
	{Name: "AllocsPerRun", Prologue: `heddleRefuse("it counts allocations with testing.AllocsPerRun")`},
}

// outputAnchors, of package os, keep what a schedule prints for its log, and
// tell a test binary that a test started as its helper to run no search.
var outputAnchors = []anchor{
	{Name: "File.Write", Prologue: "if heddleCaptures(f) { heddleCapture(string(b), f.name == \"/dev/stdout\"); return len(b), nil }"},
	{Name: "startProcess", Prologue: "attr = heddleMarkHelper(name, attr)"},
}
