package memory

import "github.com/heddle-go/heddle/internal/engine"

const (
	// On arm64 this number means the stack pointer in an address, and zero elsewhere.
	spOrZero = 31
	// scratch is the register that the compiler's checks for nil load into.
	scratch = 27
)

// instruction is one of arm64.
type instruction uint32

// field returns so many bits, from the given one up.
func (i instruction) field(from, bits uint32) uint32 { return uint32(i) >> from & (1<<bits - 1) }

// signed is field for a number with a sign.
func (i instruction) signed(from, bits uint32) int64 {
	return int64(int32(i) << (32 - from - bits) >> (32 - bits))
}

// stepARM64 follows one instruction.
func (p *processor) stepARM64() {
	here := p.next
	i := instruction(p.fetch(4))
	target, first, second := i.field(0, 5), i.field(5, 5), i.field(16, 5)
	switch {
	case i == 0xd503201f: // NOOP
	case i&0xfc000000 == 0x14000000: // JMP
		p.next = here + 4*int(i.signed(0, 26))
	case i&0xff000000 == 0x34000000: // CBZW: the write barrier is taken to be off
		p.next = here + 4*int(i.signed(5, 19))
		p.barrier = true
	case i&0xff000000 == 0x35000000: // CBNZW
		p.barrier = true
	case i&0x3b000000 == 0x39000000: // a load or store with a scaled offset
		p.transfer(i, constant(uint64(i.field(10, 12))<<i.field(30, 2)))
	case i&0x3b200c00 == 0x38000000: // with an offset in bytes
		p.transfer(i, constant(uint64(i.signed(12, 9))))
	case i&0x3b20ec00 == 0x38206800 && first != spOrZero: // with an index
		p.transfer(i, p.registerARM64(second).shifted(i.field(12, 1)*i.field(30, 2)))
	case i&0xffc00000 == 0xa9400000 && first == spOrZero: // LDP
		p.registers[target] = p.reload(8 * int(i.signed(15, 7)))
		p.registers[i.field(10, 5)] = p.reload(8*int(i.signed(15, 7)) + 8)
	case i&0xffc00000 == 0xa9000000 && first == spOrZero: // STP
		p.spill(8*int(i.signed(15, 7)), 16, word{})
	case i&0x9f000000 == 0x90000000: // ADRP
		pages := i.signed(5, 19)<<2 | int64(i.field(29, 2))
		p.registers[target] = constant((p.base+uint64(here))&^0xfff + uint64(pages<<12))
	case i&0xff800000 == 0x91000000 && first != spOrZero && target != spOrZero: // ADD of a constant
		p.registers[target] = p.registers[first].plus(constant(uint64(i.field(10, 12)) << (12 * i.field(22, 1))))
	case i&0xffe00000 == 0x8b000000: // ADD of a shifted register
		p.registers[target] = p.registerARM64(first).plus(p.registerARM64(second).shifted(i.field(10, 6)))
	case i&0xffe0ffe0 == 0xaa0003e0: // MOVD between registers
		p.registers[target] = p.registerARM64(second)
	case i&0x1c000000 == 0x10000000, i&0x0e000000 == 0x0a000000, i&0x0e000000 == 0x0e000000: // all other arithmetic
		p.registers[target] = word{}
	default:
		p.stopped = true
	}
}

func (p *processor) registerARM64(number uint32) word {
	if number == spOrZero {
		return constant(0)
	}
	return p.registers[number]
}

// transfer follows a load or a store of one register.
func (p *processor) transfer(i instruction, offset word) {
	register, base := i.field(0, 5), i.field(5, 5)
	size, float, load := 1<<i.field(30, 2), i.field(26, 1) == 1, i.field(22, 2) != 0
	value := engine.ValueType(size)
	if float {
		value |= engine.Float
	}
	var loaded word
	switch {
	case float && (size < 4 || i.field(23, 1) == 1): // a vector
		p.stopped = true
	case base != spOrZero && load && size == 1 && register == scratch:
	case base != spOrZero:
		p.access(p.registers[base].plus(offset), value)
	case !load && float:
		p.spill(int(offset.bits), size, word{})
	case !load:
		p.spill(int(offset.bits), size, p.registerARM64(register))
	case size == 8:
		loaded = p.reload(int(offset.bits))
	}
	if load && !float {
		p.registers[register] = loaded
	}
}
