package stdpatch

// frameAnchors, of the runtime, keep Heddle's frames out of the stacks that a program asks for.
var frameAnchors = []anchor{
	{Name: "Caller", Prologue: "callers := heddleCallers"},
	{Name: "Callers", Prologue: "callers := heddleCallers"},
	{Name: "showframe", Prologue: "if heddleDumps() && heddleOwns(sf.name()) { return false }"},
	{Name: "printcreatedby", Prologue: "if heddleDumps() && heddlePrintCreator(gp) { return }"},
	{Name: "tracebackothers", Prologue: "if me.heddle.on { heddleTraceback(me); return }"},
}

// uncontrolledAnchors, of the runtime, tell a run what it uses that no schedule describes.
var uncontrolledAnchors = []anchor{
	notices("ReadMemStats", "heddleReadsMemStats"),
	{Name: "readMetrics", Prologue: "heddleNoticeMetrics(unsafe.Slice((*metricSample)(samplesp), len))"},
	notices("memProfileInternal", "heddleReadsHeapProfile"),
	notices("goroutineProfileWithLabels", "heddleReadsGoroutineProfile"),
	{Name: "GOMAXPROCS", Prologue: "if n == 1 { heddleNotice(heddleKeepsOneProcessor) }"},
	// The collector takes no goroutine of a run for leaked, since the machine can reach them all.
	abandons("goroutineLeakGC", "reads the goroutine leak profile"),
	{Name: "cgocall", Prologue: "if iscgo && getg().heddle.on { heddleCallsC() }"},
	{Name: "cgocallbackg1", Prologue: "if getg().m.isextra { heddleC.callbacks.Add(1) }"},
}

// regularFileAnchors, of internal/poll, tell the files of /proc and /sys from pipes
// and terminals. Linux lets them all be polled, but the former never wait for input.
var regularFileAnchors = []anchor{
	{Name: "FD", Fields: "heddleRegular bool"},
	{Name: "FD.Init", With: "splice_linux.go", Prologue: `if net == "file" { defer func() { var st syscall.Stat_t; ` +
		"fd.heddleRegular = fd.pd.runtimeCtx != 0 && syscall.Fstat(fd.Sysfd, &st) == nil && st.Mode&syscall.S_IFMT == syscall.S_IFREG }() }"},
}
