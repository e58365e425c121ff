//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// PAIR sets into to entries k and k+1 of the row times their unknowns.
#define PAIR(k, into) \
	MOVL   (4*k)(R9)(AX*4), CX   \
	MOVL   (4*k+4)(R9)(AX*4), DX \
	MOVSD  (R11)(CX*8), into     \
	MOVHPD (R11)(DX*8), into     \
	MOVUPD (8*k)(R10)(AX*8), X3  \
	MULPD  X3, into

// DOT sets X0 to row DI of the matrix (R8 starts, R9 columns, R10 values) times
// the vector R11. It takes four entries at a time, then two, then one.
#define DOT \
	MOVL     (R8)(DI*4), AX   \
	MOVL     4(R8)(DI*4), BX  \
	XORPS    X0, X0           \
	SUBL     AX, BX           \
	CMPL     BX, $4           \
	JB       two              \
four:                         \
	PAIR(0, X1)               \
	PAIR(2, X2)               \
	ADDPD    X2, X1           \
	ADDPD    X1, X0           \
	ADDL     $4, AX           \
	SUBL     $4, BX           \
	CMPL     BX, $4           \
	JAE      four             \
two:                          \
	TESTL    $2, BX           \
	JZ       one              \
	PAIR(0, X1)               \
	ADDPD    X1, X0           \
	ADDL     $2, AX           \
one:                          \
	MOVAPD   X0, X2           \
	UNPCKHPD X2, X2           \
	TESTL    $1, BX           \
	JZ       sum              \
	MOVL     (R9)(AX*4), CX   \
	MOVSD    (R11)(CX*8), X1  \
	MULSD    (R10)(AX*8), X1  \
	ADDSD    X1, X0           \
sum:                          \
	ADDSD    X2, X0

// func relax(s *system, rows []int32)
TEXT ·relax(SB), NOSPLIT, $16-32
	MOVQ s+0(FP), AX
	MOVQ rows_base+8(FP), SI
	MOVQ rows_len+16(FP), BX
	LEAQ (SI)(BX*4), BX
	MOVQ BX, end-8(SP)
	MOVQ (system_a+csr_start)(AX), R8
	MOVQ (system_a+csr_col)(AX), R9
	MOVQ (system_a+csr_val)(AX), R10
	MOVQ system_x(AX), R11
	MOVQ system_q(AX), R12
	MOVQ system_inverse(AX), R13
	MOVQ system_lower(AX), R14
	MOVQ system_upper(AX), R15
	MOVQ system_shift(AX), BX
	MOVQ BX, shift-16(SP)
	JMP  next

row:
	MOVL  (SI), DI
	ADDQ  $4, SI
	DOT
	MOVSD (R11)(DI*8), X1
	ADDSD (R12)(DI*8), X0
	MOVQ  shift-16(SP), CX
	TESTQ CX, CX
	JZ    step
	MOVSD (CX)(DI*8), X2
	MULSD X1, X2
	ADDSD X2, X0

step:
	MULSD (R13)(DI*8), X0
	SUBSD X0, X1

	// With the bound as the destination a NaN passes, as it does in clip.
	TESTQ  R14, R14
	JZ     upper
	MOVSD  (R14)(DI*8), X0
	MAXSD  X1, X0
	MOVAPD X0, X1

upper:
	TESTQ  R15, R15
	JZ     store
	MOVSD  (R15)(DI*8), X0
	MINSD  X1, X0
	MOVAPD X0, X1

store:
	MOVSD X1, (R11)(DI*8)

next:
	CMPQ SI, end-8(SP)
	JB   row
	RET

// func multiply(a *csr, dst, x, add []float64, lo, hi int)
TEXT ·multiply(SB), NOSPLIT, $0-96
	MOVQ a+0(FP), AX
	MOVQ csr_start(AX), R8
	MOVQ csr_col(AX), R9
	MOVQ csr_val(AX), R10
	MOVQ x_base+32(FP), R11
	MOVQ dst_base+8(FP), R12
	MOVQ add_base+56(FP), R13
	MOVQ lo+80(FP), DI
	MOVQ hi+88(FP), SI
	JMP  next

row:
	DOT
	TESTQ R13, R13
	JZ    store
	ADDSD (R13)(DI*8), X0

store:
	MOVSD X0, (R12)(DI*8)
	INCQ  DI

next:
	CMPQ DI, SI
	JLT  row
	RET
