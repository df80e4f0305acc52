package object

import (
	"slices"
	"strings"

	"github.com/heddle-go/heddle/internal/check/linear"
	"github.com/heddle-go/heddle/internal/search/scenario"
	"github.com/heddle-go/heddle/sched"
)

// survey returns what a survey finds. It second-guesses the user only where there
// is nothing but a constructor to go by, and calls no method that the search will not.
func (cfg *Config) survey(subject *linear.Subject, methods []*method) findings {
	s := &survey{machine: cfg.Machine, mayWait: cfg.MayWait, methods: slices.Clone(methods), findings: findings{live: map[field]bool{}}}
	s.build = func(scheduler sched.Scheduler) any { return subject.New(scheduler, 0) }
	if cfg.Fixed != nil {
		s.methods = slices.DeleteFunc(s.methods, func(m *method) bool {
			return !slices.ContainsFunc(cfg.Fixed.Calls(), func(c scenario.Call) bool { return strings.HasPrefix(c.Op+"/", m.name+"/") })
		})
	}
	bySelf := cfg.Spec == nil && cfg.Reference == nil
	unlessNamed := func(why func(*method) string) func(*method) string {
		return func(m *method) string {
			if slices.Contains(cfg.MayWait, m.name) || slices.Contains(cfg.Once, m.name) || indexOf(cfg.Operations, m.name) >= 0 {
				return ""
			}
			return why(m)
		}
	}
	stalled := s.machine.Supervise(func() {
		if bySelf && cfg.Fixed == nil {
			for _, why := range []func(*method) string{s.whyEmbeddedLock, s.whyFiles, s.whyNotAlone, s.whyStream, s.whyFinal} {
				s.omit(unlessNamed(why))
			}
		}
		s.findWaiters()
		if cfg.Spec == nil && cfg.Fixed == nil {
			s.findCounters()
		}
		if bySelf {
			s.findLiveFields()
		}
		if cfg.Spec == nil && len(s.live) == 0 { // the items may be handles
			s.findSnapshots()
		}
	})
	if stalled != nil {
		return findings{} // the search will meet the same, and say where
	}
	return s.findings
}

// apply changes the operations of subject to suit what was found, and returns
// sentences on all that is left unchecked.
func (cfg *Config) apply(found findings, subject *linear.Subject, methods []*method, leftOut []unfit) (caveats []string) {
	var atRest []string
	for i, m := range methods {
		op := &subject.Ops[i]
		op.Omitted = slices.ContainsFunc(found.omitted, func(u unfit) bool { return u.name == m.name })
		op.DrawnOnce = slices.Contains(found.closers, m)
		op.GivesUp = slices.Contains(found.givesUp, m)
		op.MayWait = op.MayWait || op.GivesUp && cfg.Spec == nil
		op.AtRest = slices.Contains(found.counters, m) && !m.atomic
		if op.AtRest || m.iterates() && !m.atomic && !m.snapshots[m.name] && !op.Omitted && cfg.Spec == nil {
			atRest = append(atRest, m.name)
		}
	}
	if cfg.Fixed != nil {
		return nil
	}
	caveats = describeLeftOut(slices.Concat(leftOut, found.omitted))
	for _, m := range found.closers {
		caveats = append(caveats, m.name+" panics or hangs if it is called twice, so it was called at most once.")
	}
	if atRest != nil {
		caveats = append(caveats, "These iterations and statistics are compared only where no other call overlaps them, unless checks.Atomic names them: "+
			strings.Join(atRest, ", ")+".")
	}
	return caveats
}

// longestCaveat is the length at which a list goes on in a new sentence, lest the report cut it.
const longestCaveat = 400

// describeLeftOut lists methods, with those that have the same reason together.
func describeLeftOut(all []unfit) (sentences []string) {
	var reasons []string
	names := map[string][]string{}
	for _, u := range all {
		if names[u.why] == nil {
			reasons = append(reasons, u.why)
		}
		names[u.why] = append(names[u.why], u.name)
	}
	for _, why := range reasons {
		group := strings.Join(names[why], ", ") + " (" + why + ")"
		switch last := len(sentences) - 1; {
		case last < 0:
			sentences = append(sentences, "These methods were left out: "+group)
		case len(sentences[last])+len(group) > longestCaveat:
			sentences[last] += "."
			sentences = append(sentences, "So were these: "+group)
		default:
			sentences[last] += "; " + group
		}
	}
	if sentences != nil {
		sentences[len(sentences)-1] += ". To check one, give it a checks.Generator or a checks.Operation."
	}
	return sentences
}
