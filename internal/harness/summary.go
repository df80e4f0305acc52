package harness

import "github.com/heddle-go/heddle/internal/harness/jsonline"

// Summarize takes the place of Publish for a test whose verdict only sums up
// those of its subtests. It gets a JSON line, for scripts that look for its name,
// and nothing else. File is the saved failure of the subtest whose bug it has.
func (o *Outcome) Summarize(file string) {
	s := o.check.Settings
	if s.JSON == "" {
		return
	}
	r := jsonline.New(o.check.Package, o.check.name(), o.Result)
	if r.Shard = jsonline.FormatShard(s.Shard, s.Shards); r.File != nil {
		r.File = &file
	}
	_ = r.Append(fromStart(s.JSON)) // the subtests have reported a file that cannot be written
}
