package fuzz

// Go's fuzzer knows one kind of progress: a branch taken that was not before. So
// there is a branch here for each cell. Every instance of a generic function has
// branches of its own, and arrays of different lengths never share an instance.

const cells = 8 * 8 * 16

// cover takes the branch of a cell.
func cover(cell uint) {
	[...]func(uint){row[[1]byte], row[[2]byte], row[[3]byte], row[[4]byte], row[[5]byte], row[[6]byte], row[[7]byte], row[[8]byte]}[cell%8](cell / 8)
}

func row[T any](cell uint) {
	[...]func(uint) int{leaf[[1]T], leaf[[2]T], leaf[[3]T], leaf[[4]T], leaf[[5]T], leaf[[6]T], leaf[[7]T], leaf[[8]T]}[cell%8](cell / 8)
}

func leaf[_ any](cell uint) int {
	switch cell {
	case 0:
	case 1:
	case 2:
	case 3:
	case 4:
	case 5:
	case 6:
	case 7:
	case 8:
	case 9:
	case 10:
	case 11:
	case 12:
	case 13:
	case 14:
	case 15:
	}
	return 0
}
