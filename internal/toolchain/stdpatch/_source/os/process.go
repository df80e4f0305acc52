package os

import _ "unsafe" // for linkname

//go:linkname heddleExitProcess runtime.heddleExitProcess
func heddleExitProcess(code int)

var (
	heddleCapturing func() bool
	heddleCapture   func(text string, stdout bool)
	heddleMark      string
)

// HeddleInstall sends what is written to the standard output and error to
// capture whenever capturing says so. The variable mark is set, unless it is
// there, for each process of this very program that is started from now on.
func (*File) HeddleInstall(capturing func() bool, capture func(text string, stdout bool), mark string) {
	heddleCapturing, heddleCapture = capturing, capture
	heddleMark = mark
}

func heddleCaptures(f *File) bool {
	return heddleCapturing != nil && f != nil && f.file != nil &&
		(f.name == "/dev/stdout" || f.name == "/dev/stderr") && heddleCapturing()
}

func heddleMarkHelper(name string, attr *ProcAttr) *ProcAttr {
	if heddleMark == "" || attr == nil || attr.Env == nil {
		return attr
	}
	if self, _ := Executable(); name != self && name != Args[0] {
		return attr
	}
	for _, variable := range attr.Env {
		if len(variable) > len(heddleMark) && variable[:len(heddleMark)+1] == heddleMark+"=" {
			return attr
		}
	}
	marked := *attr
	marked.Env = append([]string{heddleMark + "=1"}, attr.Env...)
	return &marked
}
