package exhaustive_test

import (
	"slices"
	"unsafe"

	"github.com/heddle-go/heddle/internal/engine/op"
)

// channel is the interpreter's channel. A goroutine sends its own number.
type channel struct {
	closed  uint32
	buffer  []int
	waiters []waiter
}

type waiter struct {
	thread, clause int
	send           bool
}

func (c *channel) partner(send bool) int {
	return slices.IndexFunc(c.waiters, func(w waiter) bool { return w.send != send })
}

// communicate takes a step on channels, and reports false if it has to wait.
func (m *interpreter) communicate(i int, in *instruction) bool {
	t, c := &m.threads[i], &m.channels[in.object]
	cases := in.cases
	switch in.op {
	case op.Len:
		t.note(len(c.buffer))
		return true
	case op.Close:
		if c.closed++; c.closed > 1 {
			m.fail(-1)
		}
		for len(c.waiters) > 0 {
			if c.waiters[0].send {
				m.fail(-1)
			}
			m.release(c.waiters[0], 0)
		}
		return true
	case op.Send, op.Receive:
		cases = []clause{{in.op == op.Send, in.object}}
	}

	var ready []int
	idle := true
	for n, k := range cases {
		c := &m.channels[k.channel]
		if n > 0 {
			m.r.Touch(op.Select, unsafe.Pointer(&c.closed))
		}
		room := k.send && len(c.buffer) < m.capacity[k.channel] || !k.send && len(c.buffer) > 0
		if room || c.closed != 0 || c.partner(k.send) >= 0 {
			ready, idle = append(ready, n), idle && !room && c.closed != 0
		}
	}
	switch {
	case len(ready) > 0:
		n := ready[m.r.Choose(len(ready))]
		m.transfer(i, n, cases[n])
	case in.op == op.Select && in.value == 1:
		t.note(-1)
	default:
		for n, k := range cases {
			c := &m.channels[k.channel]
			c.waiters = append(c.waiters, waiter{i, n, k.send})
		}
		return false
	}
	if idle {
		m.r.Fruitless()
	}
	return true
}

// transfer does what the ready clause n of thread i says.
func (m *interpreter) transfer(i, n int, k clause) {
	c, value := &m.channels[k.channel], 0
	switch partner := c.partner(k.send); {
	case k.send && c.closed != 0:
		m.fail(-1)
	case k.send && partner >= 0:
		m.release(c.waiters[partner], i+1)
	case k.send:
		c.buffer = append(c.buffer, i+1)
	default:
		if partner >= 0 {
			c.buffer = append(c.buffer, c.waiters[partner].thread+1)
			m.release(c.waiters[partner], 0)
		}
		if len(c.buffer) > 0 {
			value, c.buffer = c.buffer[0], c.buffer[1:]
		}
	}
	m.threads[i].note(8*n + value)
}

// release ends the wait of w, which has received value.
func (m *interpreter) release(w waiter, value int) {
	for i := range m.channels {
		c := &m.channels[i]
		c.waiters = slices.DeleteFunc(c.waiters, func(other waiter) bool { return other.thread == w.thread })
	}
	m.threads[w.thread].note(8*w.clause + value)
	m.r.Wake(m.tasks[w.thread].g)
}
