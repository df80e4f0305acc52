package stdpatch

// These anchors let a test binary start other processes of itself, each of which runs
// one schedule, and let Heddle act before and after the binary's tests.

// processAnchors are those of the runtime.
var processAnchors = []anchor{
	{Name: "doInit", Prologue: "if heddlePutOffInit(ts) { return }"},
	{Name: "schedEnabled", Prologue: "if heddleFork.newest != 0 { return heddleRunsAfterFork(gp) }"},
	{Name: "schedEnableUser", Prologue: "if heddleFork.newest != 0 { return }"},

	{Name: "Stack", Prologue: "if all { heddleLookAtGoroutines() }"},
	{Name: "NumGoroutine", Prologue: "heddleLookAtGoroutines()"},
	{Name: "goroutineProfileWithLabels", Prologue: "heddleLookAtGoroutines()"},
}

// exitAnchors are those of package os.
var exitAnchors = []anchor{
	{Name: "Exit", Prologue: "code = heddleExitStatus(code)"},
	{Name: "StartProcess", Prologue: "heddleStartsProcess()"},
}

// mainAnchors are those of package testing.
var mainAnchors = []anchor{
	{Name: "M.Run", Prologue: "if heddleAroundTests != nil { defer heddleAroundTests()(&code) }"},
	{Name: "Verbose", Prologue: `if heddleAskFlag != nil && flag.Parsed() { return heddleAskFlag("v", chatty.on) }`},
	{Name: "Short", Prologue: `if heddleAskFlag != nil && short != nil && flag.Parsed() { return heddleAskFlag("short", *short) }`},
}

// NotUnderTestFlags returns the linker's flags that tell the runtime which packages
// of a test binary are the standard library's or Heddle's. Their set-up is never controlled.
func NotUnderTestFlags(importPaths []string) []string {
	list := ""
	for _, importPath := range importPaths {
		list += importPath + ","
	}
	return []string{"-X", "runtime.heddleNotUnderTest=" + list}
}
