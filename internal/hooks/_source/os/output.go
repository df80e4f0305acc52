package os

var (
	heddleCapturing func() bool
	heddleCapture   func(text string)
	heddleMark      string
)

// HeddleInstall sends what is written to the standard output and error to
// capture whenever capturing says so. Mark is added to the environment of each
// process of this very program that is started from now on.
func (*File) HeddleInstall(capturing func() bool, capture func(text string), mark string) {
	heddleCapturing, heddleCapture, heddleMark = capturing, capture, mark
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
	marked := *attr
	marked.Env = append([]string{heddleMark}, attr.Env...)
	return &marked
}
