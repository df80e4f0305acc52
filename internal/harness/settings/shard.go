package settings

import (
	"fmt"
	"os"
	"strconv"
	"strings"

	"github.com/heddle-go/heddle/internal/search/seed"
)

// The variables by which Bazel and Kubernetes tell a process its part.
const (
	bazelIndex  = "TEST_SHARD_INDEX"
	bazelTotal  = "TEST_TOTAL_SHARDS"
	bazelStatus = "TEST_SHARD_STATUS_FILE"
	jobIndex    = "JOB_COMPLETION_INDEX"
)

const maxShards = 1_000_000

// setShard reads i/n. An Indexed Job tells a pod its index but not their number,
// so /n takes i from there.
func (s *Settings) setShard(_, text string) error {
	index, total, ok := strings.Cut(bare(text), "/")
	if ok && index == "" {
		if index = os.Getenv(jobIndex); index == "" {
			return fmt.Errorf("bad shard %.80q: it needs the variable %s; otherwise give i/n, such as 0/4", text, jobIndex)
		}
	}
	if !s.readShard(index, total) {
		if ok {
			text = index + "/" + total
		}
		return fmt.Errorf("bad shard %.80q: give i/n with i from 0 to n-1, such as 0/4", text)
	}
	return nil
}

func (s *Settings) readShard(index, total string) bool {
	return whole(&s.Shards, 1, maxShards)("", total) == nil && whole(&s.Shard, 0, s.Shards-1)("", index) == nil
}

// inheritShard takes the shard from whatever started this process.
func (s *Settings) inheritShard() error {
	index, total := os.Getenv(bazelIndex), os.Getenv(bazelTotal)
	switch {
	case index != "" || total != "":
		if !s.readShard(index, total) {
			return fmt.Errorf("bad shard: %s=%.80q must be a number from 0 that is less than %s=%.80q", bazelIndex, index, bazelTotal, total)
		}
	case os.Getenv(jobIndex) != "":
		// Without the number of pods, all that can be done is to keep their samples apart.
		number, notNumber := strconv.ParseUint(s.Seed.String(), 10, 64)
		if pod, err := strconv.ParseUint(os.Getenv(jobIndex), 10, 64); err == nil && notNumber == nil {
			s.Seed = seed.Number(number + pod)
		}
		s.Notes = append(s.Notes, "This pod of an Indexed Job has a seed of its own, but the search was not split: set HEDDLE_SHARD=/N, where N is the Job's completions.")
	}
	return nil
}

// AcknowledgeShard tells Bazel, if it asks, that this process honours its shard.
func AcknowledgeShard() error {
	name := os.Getenv(bazelStatus)
	if name == "" {
		return nil
	}
	if err := os.WriteFile(name, nil, 0o666); err != nil {
		return fmt.Errorf("%s: %w", bazelStatus, err)
	}
	return nil
}
