package memory

import "github.com/heddle-go/heddle/internal/engine"

// rsp is the number of the stack pointer on amd64.
const rsp = 4

// The bits of a REX prefix.
const (
	rexB = 1 << iota
	rexX
	rexR
	rexW
)

// effect is what an instruction does to the two operands of its ModRM byte:
// a register, and another that is a register or memory.
type effect uint8

const (
	unknown      effect = iota
	compares            // changes neither
	setsRegister        // to something that is not followed
	setsOther           // likewise
	loads               // copies the other to the register
	stores              // copies the register to the other
	addresses           // puts the other's address in the register
	ignores             // does not even read the other
)

// form describes an instruction that has a ModRM byte.
type form struct {
	effect    effect
	value     engine.ValueType // of the other operand; 0 for a vector
	immediate int              // how many bytes follow the operands
}

// operands is a decoded ModRM byte.
type operands struct {
	register int
	other    int  // a register, or -1 for memory
	onStack  bool // the memory is at offset from the stack pointer
	offset   int
	address  word // unless it is
	global   bool // the address is relative to the code
}

// stepAMD64 follows one instruction.
func (p *processor) stepAMD64() {
	prefix, rex := 0, 0
	opcode := int(uint8(p.fetch(1)))
	if opcode == 0x66 || opcode == 0xf2 || opcode == 0xf3 {
		prefix = opcode
		opcode = int(uint8(p.fetch(1)))
	}
	if opcode&0xf0 == 0x40 {
		rex = opcode
		opcode = int(uint8(p.fetch(1)))
	}
	if opcode == 0x0f {
		opcode = 0x0f00 | int(uint8(p.fetch(1)))
	}
	size := 4
	if rex&rexW != 0 {
		size = 8
	} else if prefix == 0x66 {
		size = 2
	}
	// The only branches before an access are for the write barrier, which is taken to be off.
	switch {
	case opcode == 0x90 && rex == 0: // NOP
	case opcode == 0xeb, opcode == 0x74 && p.barrier: // JMP, JEQ
		p.jump(p.fetch(1))
	case opcode == 0xe9, opcode == 0x0f84 && p.barrier:
		p.jump(p.fetch(4))
	case opcode == 0x75 && p.barrier: // JNE
		p.fetch(1)
	case opcode == 0x0f85 && p.barrier:
		p.fetch(4)
	case opcode&^7 == 0xb8 && size >= 4: // MOV of a constant
		p.registers[extend(opcode, rex&rexB)] = constant(uint64(p.fetch(size)) << (64 - 8*size) >> (64 - 8*size))
	case opcode < 0x40 && opcode&7 == 5: // arithmetic on AX
		p.fetch(min(size, 4))
		p.registers[0] = word{}
	default:
		p.stepWithOperands(opcode, prefix, rex, size)
	}
}

func (p *processor) jump(by int64) { p.next += int(by) }

// extend returns the number of a register, from its three low bits and a bit of REX.
func extend(low, high int) int {
	if high != 0 {
		return low&7 | 8
	}
	return low & 7
}

func (p *processor) stepWithOperands(opcode, prefix, rex, size int) {
	modRM := int(uint8(p.fetch(1)))
	f := formOf(opcode, prefix, modRM>>3&7, size)
	if f.effect == unknown {
		p.stopped = true
		return
	}
	o := p.operands(modRM, rex, f.immediate)
	immediate := p.fetch(f.immediate)
	nilCheck := opcode == 0x84 && o.register == 0
	if o.other < 0 && !o.onStack && f.effect != addresses && f.effect != ignores && !nilCheck {
		p.access(o.address, f.value)
	}
	if o.global && opcode == 0x83 && f.effect == compares && size == 4 && immediate == 0 {
		p.barrier = true
	}
	var result word
	switch {
	case size != 8:
	case f.effect == stores:
		result = p.registers[o.register]
	case f.effect == loads && o.other >= 0:
		result = p.registers[o.other]
	case f.effect == loads && o.onStack:
		result = p.reload(o.offset)
	case f.effect == addresses:
		result = o.address
	case opcode == 0xc1 && modRM>>3&7 == 4 && o.other >= 0: // SHL, which scales an index
		result = p.registers[o.other].shifted(uint32(immediate & 63))
	}
	switch {
	case f.effect == compares, f.effect == ignores:
	case f.effect != stores && f.effect != setsOther:
		p.setAMD64(o.register, result, f.value == 1 && rex == 0 && opcode < 0x0f00)
	case o.other >= 0:
		p.setAMD64(o.other, result, f.value == 1 && rex == 0)
	case o.onStack && f.value == 0:
		p.spill(o.offset, 16, word{})
	case o.onStack:
		p.spill(o.offset, f.value.Size(), result)
	}
}

// setAMD64 sets a register. With oldByte, numbers 4 to 7 mean the second bytes of 0 to 3.
func (p *processor) setAMD64(register int, value word, oldByte bool) {
	if oldByte {
		register &= 3
	}
	p.registers[register] = value
}

func (p *processor) operands(modRM, rex, immediate int) operands {
	mode, base := modRM>>6, modRM&7
	o := operands{register: extend(modRM>>3, rex&rexR), other: -1}
	if mode == 3 {
		o.other = extend(base, rex&rexB)
		return o
	}
	if mode == 0 && base == 5 {
		offset := p.fetch(4)
		o.address = constant(p.base + uint64(int64(p.next+immediate)+offset))
		o.global = true
		return o
	}
	index, indexed := constant(0), false
	if base == rsp { // a second byte has the base, and an index
		second := int(uint8(p.fetch(1)))
		base = second & 7
		if register := extend(second>>3, rex&rexX); register != rsp {
			index, indexed = p.registers[register].shifted(uint32(second>>6)), true
		}
		p.stopped = p.stopped || mode == 0 && base == 5 // no base, as in thread-local storage
	}
	o.offset = int(p.fetch([]int{0, 1, 4}[mode]))
	base = extend(base, rex&rexB)
	if base == rsp {
		o.onStack = true
		p.stopped = p.stopped || indexed
		return o
	}
	o.address = p.registers[base].plus(index).plus(constant(uint64(o.offset)))
	return o
}

// formOf describes the instructions that the compiler puts before or at an access.
// Some opcodes stand for a group of instructions, of which member picks one.
func formOf(opcode, prefix, member, size int) form {
	if opcode >= 0x0f00 {
		return longFormOf(opcode&0xff, prefix, size)
	}
	value, immediate := engine.ValueType(size), min(size, 4)
	if opcode&1 == 0 { // most come in pairs, and the first is for a byte
		value, immediate = 1, 1
	}
	arithmetic := setsOther
	if member == 7 {
		arithmetic = compares
	}
	switch pair := opcode &^ 1; {
	case pair == 0x38, pair == 0x3a, pair == 0x84: // CMP, TEST
		return form{compares, value, 0}
	case opcode < 0x40 && pair&7 == 0: // ADD, OR, AND, SUB, XOR
		return form{setsOther, value, 0}
	case opcode < 0x40 && pair&7 == 2:
		return form{setsRegister, value, 0}
	case opcode == 0x63: // MOVLQSX
		return form{setsRegister, 4, 0}
	case opcode == 0x69: // IMUL
		return form{setsRegister, value, immediate}
	case opcode == 0x6b:
		return form{setsRegister, value, 1}
	case pair == 0x80: // arithmetic with a constant
		return form{arithmetic, value, immediate}
	case opcode == 0x83:
		return form{arithmetic, value, 1}
	case pair == 0x88: // MOV
		return form{stores, value, 0}
	case pair == 0x8a:
		return form{loads, value, 0}
	case opcode == 0x8d: // LEA
		return form{addresses, value, 0}
	case pair == 0xc0: // shifts
		return form{setsOther, value, 1}
	case pair == 0xc6 && member == 0: // MOV of a constant
		return form{setsOther, value, immediate}
	case pair == 0xf6 && member == 0: // TEST with a constant
		return form{compares, value, immediate}
	case pair == 0xd0, pair == 0xd2, pair == 0xf6 && member&^1 == 2, pair == 0xfe && member < 2: // shifts, NOT, NEG, INC, DEC
		return form{setsOther, value, 0}
	}
	return form{}
}

// longFormOf is formOf for the opcodes that follow the byte 0x0f.
func longFormOf(opcode, prefix, size int) form {
	var float engine.ValueType
	switch prefix {
	case 0xf2:
		float = 8 | engine.Float
	case 0xf3:
		float = 4 | engine.Float
	}
	switch {
	case opcode == 0x1f: // NOP
		return form{effect: ignores}
	case opcode == 0x10, opcode >= 0x57 && opcode <= 0x5f: // these change only registers of floats
		return form{compares, float, 0}
	case opcode == 0x11:
		return form{setsOther, float, 0}
	case opcode&0xf0 == 0x40, opcode == 0xaf: // CMOV, IMUL
		return form{setsRegister, engine.ValueType(size), 0}
	case opcode&0xf0 == 0x90: // SET
		return form{setsOther, 1, 0}
	case opcode == 0xb6, opcode == 0xbe: // MOV that widens
		return form{setsRegister, 1, 0}
	case opcode == 0xb7, opcode == 0xbf:
		return form{setsRegister, 2, 0}
	}
	return form{}
}
