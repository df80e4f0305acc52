package report

import "github.com/heddle-go/heddle/internal/search"

// Meter shows the progress of one search on the terminal, if there is one.
type Meter struct{ name string }

// NewMeter returns a meter for the test or subject with this name.
func NewMeter(name string) *Meter { return &Meter{name} }

// Show updates the meter.
func (m *Meter) Show(search.Progress) {}

// Clear removes the meter from the terminal.
func (m *Meter) Clear() {}
