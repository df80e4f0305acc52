package main

import (
	"fmt"
	"io"
	"math"
	"slices"
)

// A table prints each row of speeds as it comes, and the memory at the end.
type table struct {
	w      io.Writer
	err    error
	ratios [][]float64 // by peer, then by row
	memory []row
}

type row struct {
	label   string
	figures []float64
}

const labelFormat = "%-38s"

func (t *table) printf(format string, args ...any) {
	if t.err == nil {
		_, t.err = fmt.Fprintf(t.w, format, args...)
	}
}

func printRow[Cell any](t *table, label, cellFormat string, cells []Cell) {
	t.printf(labelFormat, label)
	for _, cell := range cells {
		t.printf(cellFormat, cell)
	}
	t.printf("\n")
}

func (t *table) titles(label string, titles ...string) { printRow(t, label, "%12s", titles) }
func (t *table) row(r row)                             { printRow(t, r.label, "%12.2f", r.figures) }

func (t *table) header(contenders []string) {
	titles := []string{contenders[0] + " M/s"}
	for _, peer := range contenders[1:] {
		titles = append(titles, "/ "+peer)
	}
	t.titles("keys, entries, workload", titles...)
	t.ratios = make([][]float64, len(contenders)-1)
}

// rates prints a row from rounds that each hold the rate of every contender.
func (t *table) rates(label string, rounds [][]float64) {
	figures := []float64{median(rounds, func(rates []float64) float64 { return rates[0] / 1e6 })}
	for peer := range t.ratios {
		ratio := median(rounds, func(rates []float64) float64 { return rates[0] / rates[1+peer] })
		t.ratios[peer] = append(t.ratios[peer], ratio)
		figures = append(figures, ratio)
	}
	t.row(row{label, figures})
}

func median(rounds [][]float64, figure func(rates []float64) float64) float64 {
	var figures []float64
	for _, rates := range rounds {
		figures = append(figures, figure(rates))
	}
	slices.Sort(figures)
	return (figures[(len(figures)-1)/2] + figures[len(figures)/2]) / 2
}

func (t *table) footer(contenders []string) {
	if len(t.ratios[0]) > 0 {
		t.summary("lowest", slices.Min)
		t.summary("geometric mean", geometricMean)
	}
	if len(t.memory) > 0 {
		t.printf("\n")
		t.titles("for each entry", contenders...)
	}
	for _, r := range t.memory {
		t.row(r)
	}
}

func (t *table) summary(label string, of func([]float64) float64) {
	r := row{label: fmt.Sprintf(labelFormat+"%12s", label, "")}
	for _, ratios := range t.ratios {
		r.figures = append(r.figures, of(ratios))
	}
	t.row(r)
}

func geometricMean(values []float64) float64 {
	sum := 0.0
	for _, v := range values {
		sum += math.Log(v)
	}
	return math.Exp(sum / float64(len(values)))
}
