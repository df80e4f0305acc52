package strategy

import "github.com/heddle-go/heddle/internal/engine"

// random is a uniform random walk. The other strategies draw from its stream.
type random = engine.Uniform
