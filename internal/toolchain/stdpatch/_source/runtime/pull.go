package runtime

// An iterator of iter.Pull has a goroutine, which stays until it is stopped.
type heddleIterator struct {
	c    *coro
	g    *g
	next *heddleIterator
}

func newcoro(f func(*coro)) *coro {
	c := heddleNewcoro(f)
	if gp := getg(); gp.heddleActive() && gp.heddle.thread.inSetUp == 0 {
		c.heddleOwned = true
		driver := &gp.heddle.thread.driver.g.heddle
		// Most are stopped before the next is made.
		for driver.iterators != nil && driver.iterators.c.gp == 0 {
			driver.iterators = driver.iterators.next
		}
		driver.iterators = &heddleIterator{c, c.gp.ptr(), driver.iterators}
	}
	return c
}

// heddleKillIterators ends the iterators of a run whose goroutines have all ended.
func heddleKillIterators() {
	driver := getg()
	for it := driver.heddle.iterators; it != nil; it = it.next {
		if c := it.c; c.heddleOwned {
			if c.gp.ptr() == it.g { // else it has ended, or was running and went with its caller
				it.g.heddle.killer = driver
				driver.heddleSwitch(it.g)
			}
			c.gp = 0
		}
	}
	driver.heddle.iterators = nil
}

// heddlePull is coroswitch for a goroutine of a run. To the engine an iterator
// of iter.Pull and its caller are one goroutine.
func heddlePull(c *coro) {
	gp := getg()
	if c.gp == 0 {
		heddleAbandon("uses an iterator of iter.Pull that an earlier run left")
	}
	heddleHandOver(c)
	gp.coroarg = c
	mcall(coroswitch_m)
	if gp.heddle.killer != nil {
		heddleDie()
	}
}

// heddleHandOver moves the caller's place in the run to the goroutine that c resumes.
func heddleHandOver(c *coro) {
	gp, next := getg(), c.gp.ptr()
	if next == nil {
		return
	}
	from, to := &gp.heddle, &next.heddle
	to.on, from.on = from.on, false
	to.engine, from.engine = from.engine, false
	to.thread, from.thread = from.thread, nil
	to.race = from.race
	to.thread.g = next
	if from.caller == next {
		from.caller = nil
	} else {
		to.caller = gp
	}
}
