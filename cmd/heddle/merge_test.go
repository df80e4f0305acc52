package main

import (
	"os"
	"strings"
	"testing"

	"github.com/heddle-go/heddle/internal/harness/jsonline"
)

// manualsShards returns the commands with which the manual splits a search and merges it.
func manualsShards(t *testing.T) string {
	manual, err := os.ReadFile("../../docs/ci.md")
	if err != nil {
		t.Fatal(err)
	}
	_, lines, _ := strings.Cut(strings.ReplaceAll(string(manual), "\r", ""), "```sh\n")
	lines, _, _ = strings.Cut(lines, "```")
	return lines
}

func TestMergeWantsEveryShardOnce(t *testing.T) {
	u := newUser(t)
	u.sees(u.paste(0, manualsShards(t)).stdout, "incomplete heddle jdk8: 4,000 schedules from a search in 2 shards")
	u.sees(u.heddle(2, "merge", "shard-0.json").stdout, "missing shard 1/2")
	u.sees(u.heddle(2, "merge", "shard-0.json", "shard-1.json", "shard-1.json").stdout, "shard 1/2 is there 2 times")

	lines := u.heddle(2, "merge", "-json", "shard-1.json").stdout
	if records, err := jsonline.Parse("merged", []byte(lines)); err != nil || len(records) != 1 || records[0].Schedules != 2000 {
		t.Errorf("got %+v, %v", records, err)
	}
	u.write("merged.json", lines)
	u.sees(u.heddle(2, "merge", "merged.json").stdout, "missing shard 0/2")

	u.write("empty.json", "")
	u.sees(u.heddle(2, "merge", "shard-0.json", "shard-1.json", "empty.json").stderr, "empty.json has no JSON line")
}

func TestShardsOfOneSeedDiffer(t *testing.T) {
	u := newUser(t).with("HEDDLE_SEED=1", "HEDDLE_RUNS=300")
	_, bazel := u.with("TEST_SHARD_INDEX=0", "TEST_TOTAL_SHARDS=2", "TEST_SHARD_STATUS_FILE=heard").check(0, "jdk8")
	_, pod := u.with("JOB_COMPLETION_INDEX=1", "HEDDLE_SHARD=/2").check(0, "jdk8")
	if u.read("heard"); bazel[0].Shard != "0/2" || pod[0].Shard != "1/2" || bazel[0].Steps == pod[0].Steps {
		t.Errorf("got %+v and %+v", bazel, pod)
	}
}

func TestBugOfAShardSurvivesAShardThatWasCutOff(t *testing.T) {
	u := newUser(t).with("HEDDLE_SAVE=false")
	u.heddle(1, "check", "-shard=2/3", "-json=found.json", "lost-update")
	u.write("cut.json", u.read("found.json")[:40])
	p := u.heddle(1, "merge", "cut.json", "found.json")
	u.sees(p.stderr, "cut.json:1:")
	u.sees(p.stdout, "missing shard 0/3, 1/3")
	_, line, _ := strings.Cut(p.stdout, "Replay: ")
	line, _, _ = strings.Cut(line, "\n")
	u.sees(u.paste(1, line).stdout, "(schedule 1,")
}
