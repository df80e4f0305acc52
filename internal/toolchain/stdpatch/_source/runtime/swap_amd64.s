#include "go_asm.h"
#include "go_tls.h"
#include "textflag.h"

// func heddleSwap(next *g)
//
// It is entered by one call and left by one return, in the other goroutine. So the
// processor still predicts where the returns that follow go, as it cannot after
// mcall and gogo, which make calls that never return.
TEXT ·heddleSwap<ABIInternal>(SB), NOSPLIT|NOFRAME, $0-8
	// The caller is in R14. It is left as the scheduler expects to find a goroutine.
	MOVQ	0(SP), CX
	LEAQ	8(SP), DX
	MOVQ	CX, (g_sched+gobuf_pc)(R14)
	MOVQ	DX, (g_sched+gobuf_sp)(R14)
	MOVQ	BP, (g_sched+gobuf_bp)(R14)

	// A signal may come at any point, and its handler needs the current goroutine's m.
	MOVQ	g_m(R14), BX
	MOVQ	BX, g_m(AX)
	MOVQ	AX, m_curg(BX)
	get_tls(CX)
	MOVQ	AX, g(CX)
	XORL	SI, SI
	MOVQ	SI, g_m(R14)
	MOVQ	AX, R14

	// A goroutine that has yet to start has a closure, and no return address on its stack.
	MOVQ	(g_sched+gobuf_sp)(AX), CX
	MOVQ	(g_sched+gobuf_pc)(AX), BX
	MOVQ	(g_sched+gobuf_bp)(AX), BP
	MOVQ	(g_sched+gobuf_ctxt)(AX), DX
	MOVQ	SI, (g_sched+gobuf_sp)(AX)
	MOVQ	SI, (g_sched+gobuf_bp)(AX)
	MOVQ	SI, (g_sched+gobuf_ctxt)(AX)
	LEAQ	-8(CX), SP
	MOVQ	BX, 0(SP)
	RET
