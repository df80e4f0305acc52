#include "textflag.h"

// func add(p *int64)
TEXT ·add(SB), NOSPLIT, $0-8
	MOVQ p+0(FP), AX
	INCQ (AX)
	RET
