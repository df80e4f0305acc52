package stdpatch

// logAnchors, of package testing, are for output that may come after its test has ended.
var logAnchors = []anchor{
	logs("common.Log", "c", `"Log in goroutine after " + c.name + " has completed: " + fmt.Sprintln(args...)`),
	logs("common.Logf", "c", `"Log in goroutine after " + c.name + " has completed: " + fmt.Sprintf(format, args...)`),
	logs("common.Output", "c", `"Output called after " + c.name + " has completed"`),
	logs("outputWriter.Write", "o != nil && o.c != nil && o.c", `"Write called after " + o.c.name + " has completed"`),
}

// logs makes a function panic with message if it is too late for the output of test.
func logs(name, test, message string) anchor {
	return anchor{Name: name, Prologue: "if " + test + ".heddle != nil && heddleNotice(heddleLogs) { panic(" + message + ") }"}
}

// pathAnchors, of package os, are for the calls on files that are steps from the second edition on.
func pathAnchors() (all []anchor) {
	for _, name := range []string{
		"Chmod", "Chown", "Lchown", "Chtimes", "Chdir", "Getwd", "OpenRoot",
		"File.Chmod", "File.Chown", "File.Chdir", "File.Sync", "File.ReadFrom", "File.WriteTo",
		"File.ReadDir", "File.Readdir", "File.Readdirnames",
		"Root.OpenFile", "Root.OpenRoot", "Root.Close", "Root.Stat", "Root.Lstat", "Root.Readlink",
		"Root.Chmod", "Root.Chown", "Root.Lchown", "Root.Chtimes",
		"Root.MkdirAll", "Root.Remove", "Root.RemoveAll", "Root.Rename", "Root.Link", "Root.Symlink",
		"mkdirat", "removefileat", "removedirat", // each entry of a tree is made or removed on its own
	} {
		all = append(all, notices(name, "heddleUsesPath"))
	}
	return all
}

// staleTickAnchors, of package time, are for modules whose go line is older than 1.23.
var staleTickAnchors = []anchor{
	{Name: "Timer.Stop", Prologue: "defer heddleDelayTick(t.C)"},
	{Name: "Timer.Reset", Prologue: "defer heddleDelayTick(t.C)"},
	{Name: "Ticker.Stop", Prologue: "defer heddleDelayTick(t.C)"},
	{Name: "Ticker.Reset", Prologue: "defer heddleDelayTick(t.C)"},
}

// rwUnlockAnchor is like steps, but may leave the lock to the readers that wait for it.
var rwUnlockAnchor = anchor{
	Name: "RWMutex.Unlock",
	Prologue: "switch heddleEnter(heddleOpUnlock, unsafe.Pointer(rw), unsafe.Pointer(&rw.readerCount), 0) " +
		"{ case heddleOutside: case heddleAdmitsReaders: defer rw.heddleAdmit(); default: defer heddleLeave() }",
}
