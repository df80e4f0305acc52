package testing

var (
	heddleAroundTests func() func(status *int)
	heddleAskFlag     func(name string, value bool) bool
)

// The exported methods are the interface patchedMain of package gotest.

func (*M) HeddleInstall(aroundTests func() func(status *int), askFlag func(name string, value bool) bool) {
	heddleAroundTests, heddleAskFlag = aroundTests, askFlag
}

func (*M) HeddleName(t *T, name string) { t.name = name }
