package timeline

import (
	"slices"

	"github.com/heddle-go/heddle/internal/engine/op"
)

// locks has, for each lock that is held, the steps that took it.
type locks map[int32][]*event

func reads(e *event) bool {
	kind := op.Kind(e.Op)
	return kind == op.RLock || kind == op.TryRLock || kind == op.RUnlock
}

func (l locks) apply(e *event) {
	if e.gap > 0 {
		clear(l) // no holder is better than a wrong one
	}
	switch op.Kind(e.Op) {
	case op.Lock, op.RLock:
		l[e.Object] = append(l[e.Object], e)
	case op.TryLock, op.TryRLock, op.Once:
		if e.Changed {
			l[e.Object] = append(l[e.Object], e)
		}
	case op.Unlock, op.RUnlock:
		held := l[e.Object]
		i := slices.IndexFunc(held, func(h *event) bool { return reads(h) == reads(e) && h.Goroutine == e.Goroutine })
		if i < 0 { // Go lets one goroutine unlock for another
			i = slices.IndexFunc(held, func(h *event) bool { return reads(h) == reads(e) })
		}
		if i >= 0 {
			l[e.Object] = slices.Delete(held, i, i+1)
		}
	}
}

// heldAtEnd returns the locks as they were when the run ended.
func (t *Timeline) heldAtEnd() locks {
	held := locks{}
	for i := range t.events {
		held.apply(&t.events[i])
	}
	return held
}

// blocking returns the holds that keep e from being taken. A writer first waits
// for other writers, and then, in a step of its own, for readers.
func (l locks) blocking(e *event) []*event {
	switch kind := op.Kind(e.Op); kind {
	case op.Lock, op.RLock, op.Once, op.Drain:
		return slices.DeleteFunc(slices.Clone(l[e.Object]), func(h *event) bool { return reads(h) != (kind == op.Drain) })
	}
	return nil
}

// claimed reports whether h is a writer that still waits for readers, and keeps new ones out.
func (l locks) claimed(h *event) bool { return !reads(h) && slices.ContainsFunc(l[h.Object], reads) }

// heldBy returns a clause such as ", held by goroutine 2" if e waits for a lock.
func (t *Timeline) heldBy(l locks, e *event) string {
	holds := l.blocking(e)
	if len(holds) == 0 || e.site.library() && e.site.standard {
		return ""
	}
	var holders []int32
	for _, h := range holds {
		holders = append(holders, h.Goroutine)
	}
	return l.by(holds[0]) + t.mentionAll(holders)
}

// by returns the words between the name of a lock and that of the goroutine that took h.
func (l locks) by(h *event) string {
	switch {
	case l.claimed(h):
		return ", claimed by "
	case reads(h):
		return ", being read by "
	}
	return ", held by "
}
