package seed

import (
	"reflect"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/search/scenario"
	"github.com/heddle-go/heddle/internal/search/strategy"
)

func listOf[T any](g *rapid.Generator[T]) *rapid.Generator[[]T] {
	return rapid.Map(rapid.SliceOfN(g, 0, 5), func(list []T) []T { return append([]T(nil), list...) })
}

func TestTokenRoundTrip(t *testing.T) {
	operations := []string{"Load", "Store", "Delete"}
	numbers := listOf(rapid.Int32Min(0))
	calls := listOf(rapid.Custom(func(t *rapid.T) scenario.Call {
		return scenario.Call{Op: rapid.SampledFrom(operations).Draw(t, "op"), Args: listOf(rapid.IntRange(0, 1<<30)).Draw(t, "args")}
	}))
	cases := rapid.Custom(func(t *rapid.T) Case {
		c := Case{Shrunk: rapid.Bool().Draw(t, "shrunk"), Leaked: numbers.Draw(t, "leaked")}
		if len(c.Leaked) > 0 {
			c.Steps = rapid.IntRange(0, 1<<30).Draw(t, "steps")
		}
		c.Schedule = engine.Schedule{Choices: numbers.Draw(t, "choices"), Data: rapid.Uint64().Draw(t, "data")}
		c.Schedule.Edition = rapid.SampledFrom([]engine.Edition{engine.First, engine.Second}).Draw(t, "edition")
		if rapid.Bool().Draw(t, "has rules") {
			c.Schedule.Races = engine.Races(rapid.IntRange(0, int(engine.RacesOnly)).Draw(t, "races"))
			c.Schedule.Fresh = rapid.Bool().Draw(t, "fresh")
			for _, site := range slices.Sorted(slices.Values(listOf(rapid.IntRange(1, 1<<engine.SiteBits-1)).Draw(t, "sites"))) {
				c.Schedule.Sites = append(c.Schedule.Sites, engine.Site(site))
			}
		}
		for _, n := range numbers.Draw(t, "segments") {
			c.Schedule.Segments = append(c.Schedule.Segments, engine.Segment{Goroutine: n % 7, Steps: n})
		}
		c.Scenario = &scenario.Scenario{Before: calls.Draw(t, "before"), Parallel: rapid.SliceOfN(calls, 1, 3).Draw(t, "parallel"), After: calls.Draw(t, "after")}
		return c
	})
	for seed := range 300 {
		c := cases.Example(seed)
		text := Encode(c, operations)
		got, err := Decode(text)
		if err != nil || got.Name(operations) != nil || !reflect.DeepEqual(got.Case, c) {
			t.Fatalf("%+v came back from %s as %+v (%v)", c, text, got.Case, err)
		}
		if _, err := Parse(text[:len(text)/2]); err == nil {
			t.Fatalf("half of %s was taken for a seed", text)
		}
	}
}

func TestParseSeed(t *testing.T) {
	token := EncodePlan(strategy.Plan{Kind: strategy.PCT, Length: 40, Seed: 1 << 63}, 7, Case{})
	for text, want := range map[string]string{
		"42": "42", " '42' ": "42", "0X2A": "42", "18446744073709551615": "18446744073709551615",
		token: token, "\t\"" + strings.ToUpper(token) + "\"\r\n": token, "“" + token[:9] + " " + token[9:] + "”": token,
		"": "", "-1": "", "1.5": "", "banana": "", "18446744073709551616": "", token + "0": "",
	} {
		if seed, err := Parse(text); (err != nil) != (want == "") || err == nil && seed.String() != want {
			t.Errorf("Parse(%q) = %v, %v; want %q", text, seed, err, want)
		}
	}
}

func TestPlanKeepsItsTarget(t *testing.T) {
	plan := strategy.Plan{Kind: strategy.Ambush, Length: 600, Seed: 1 << 63, Target: engine.NewCode(^uint64(0), true)}
	if token, err := Decode(EncodePlan(plan, 7, Case{})); err != nil || token.Plan != plan || token.ScenarioSeed != 7 {
		t.Errorf("%+v came back as %+v (%v)", plan, token, err)
	}
}

func FuzzToken(f *testing.F) {
	f.Add(EncodePlan(strategy.Plan{Seed: 9}, 7, Case{Leaked: []int32{1}}))
	f.Add(Encode(Case{Scenario: &scenario.Scenario{Before: []scenario.Call{{Op: "Load", Args: []int{1}}}}}, []string{"Load"}))
	f.Fuzz(func(t *testing.T, text string) {
		if len(text) > 2 {
			text = text[:len(text)-2] + checksum(text[:len(text)-2])
		}
		seed, err := Parse(text)
		if err != nil {
			return
		}
		if again, err := Parse(seed.String()); err != nil || again != seed {
			t.Fatalf("%q parsed as %v, and that as %v (%v)", text, seed, again, err)
		}
	})
}
