package stdpatch

import "slices"

// Sockets and pipes are in memory because package native answers the system calls
// on them, and stands in for the runtime's poller. The code of net, os and
// internal/poll runs as it is. Where native answers no system calls, which is
// everywhere but on Linux, a run that opens a socket or a pipe is abandoned.

// onlyWith limits anchors to the systems for which their package has this file.
func onlyWith(file string, all ...anchor) []anchor {
	for i := range all {
		all[i].With = file
	}
	return all
}

// trapAnchors, of package syscall, are on the functions that all its calls go through.
var trapAnchors = onlyWith("syscall_linux.go",
	traps("Syscall", "0, 0, 0"),
	traps("Syscall6", "a4, a5, a6"),
	traps("RawSyscall6", "a4, a5, a6"),
)

func traps(name, lastArguments string) anchor {
	call := "heddleSyscall(trap, a1, a2, a3, " + lastArguments + ")"
	return anchor{Name: name, Prologue: "if heddleTraps(trap, a1) { r, e := " + call + "; return r, 0, Errno(e) }"}
}

// fcntlAnchors, of the runtime, are for the one call that os and net make without package syscall.
var fcntlAnchors = onlyWith("os_linux.go", anchor{
	Name: "fcntl",
	Prologue: "if heddleTraps(linux.SYS_FCNTL, uintptr(fd)) { " +
		"r, e := heddleSyscall(linux.SYS_FCNTL, uintptr(fd), uintptr(cmd), uintptr(arg), 0, 0, 0); return int32(r), int32(e) }",
})

var pollAnchors = slices.Concat([]anchor{
	{Name: "pollDesc", Fields: "heddle heddleDescriptor"},
	// These come before the descriptor is locked. A write to a real pipe, as standard
	// output may be, waits only until its reader catches up.
	{Name: "FD.readLock", Prologue: `if !fd.heddleRegular && !fd.pd.heddleBegins(heddleReads) && fd.pd.pollable() { heddleAbandon("waits for input") }`},
	{Name: "FD.writeLock", Prologue: `if !fd.pd.heddleBegins(heddleWrites) && !fd.isFile { heddleAbandon("writes to a socket") }`},
}, onlyWith("splice_linux.go", []anchor{
	{Name: "FD.Init", Prologue: "fd.heddleOpen()"},
	{Name: "FD.incref", Prologue: "fd.pd.heddleBegins(heddleLooks)"},
	{Name: "FD.Shutdown", Prologue: "fd.pd.heddleBegins(heddleShutsDown)"},
	{Name: "FD.Close", Prologue: "fd.pd.heddleBegins(heddleCloses)"},
	{Name: "setDeadlineImpl", Prologue: "if fd.pd.heddleBegins(heddleTimes) { return fd.heddleSetDeadline(t, mode) }"},

	{Name: "pollDesc.init", Prologue: "if pd.heddle.inMemory { pd.heddle.polled = true; return nil }"},
	{Name: "pollDesc.pollable", Prologue: "if pd.heddle.polled { return true }"},
	{Name: "pollDesc.prepare", Prologue: "if code := pd.heddleAsk(heddlePrepares, mode, 0); code >= 0 { return convertErr(code, isFile) }"},
	{Name: "pollDesc.wait", Prologue: "if code := pd.heddleAsk(heddleWaits, mode, 0); code >= 0 { return convertErr(code, isFile) }"},

	{Name: "FD.Close", Prologue: "runtime_Semacquire := fd.fdmu.heddleAcquire"},
	{Name: "FD.destroy", Prologue: "runtime_Semrelease := fd.fdmu.heddleRelease"},
	{Name: "fdMutex.rwlock", Prologue: "runtime_Semacquire := mu.heddleAcquire"},
	{Name: "fdMutex.rwunlock", Prologue: "runtime_Semrelease := mu.heddleRelease"},
	{Name: "fdMutex.increfAndClose", Prologue: "runtime_Semrelease := mu.heddleRelease"},

	// The callers of these fall back on reads and writes.
	{Name: "Splice", Prologue: "if dst.HeddleInMemory() || src.HeddleInMemory() { return 0, false, nil }"},
	{Name: "CopyFileRange", Prologue: "if dst.HeddleInMemory() || src.HeddleInMemory() { return 0, false, nil }"},
	{Name: "SendFile", Prologue: "if dstFD.HeddleInMemory() { return 0, nil, false }"},
}...))

var netAnchors = slices.Concat([]anchor{
	{Name: "socket", Prologue: `if !heddleHasNetwork() { heddleAbandon("opens a socket") }`},
	{Name: "Resolver.lookupIPAddr", Prologue: "if found := heddleLookUp(ctx, network, host); found != nil { return found, nil }"},
	{Name: "Resolver.LookupHost", Prologue: "if found := heddleLookUp(ctx, \"ip\", host); found != nil { return []string{found[0].String()}, nil }"},
	abandons("Resolver.lookupAddr", "looks up the name of an address"),
	abandons("Resolver.lookupCNAME", "looks up a DNS record"),
	abandons("Resolver.lookup", "looks up a DNS record"),
}, onlyWith("sock_linux.go",
	// Package net would ask the real system, once for each process.
	inMemoryAnswer("supportsIPv4", "true"),
	inMemoryAnswer("supportsIPv6", "true"),
	inMemoryAnswer("supportsIPv4map", "true"),
	inMemoryAnswer("supportsMultipathTCP", "false"),
	inMemoryAnswer("listenerBacklog", "4096"),
	inMemoryAnswer("Resolver.lookupPort", "goLookupPort(network, service)"),
))

func inMemoryAnswer(name, results string) anchor {
	return anchor{Name: name, Prologue: "if heddleHasNetwork() { return " + results + " }"}
}

var pipeAnchors = []anchor{
	{Name: "Pipe", Prologue: `if !heddleOpensPipe() { heddleAbandon("opens a pipe of the operating system") }`},
}

// No signal arrives in a run, which is abandoned if it sends one.
var signalAnchors = []anchor{
	{Name: "Notify", Prologue: `if c != nil && heddleHasNetwork() { return }; if c != nil { heddleAbandon("waits for signals") }`},
}
