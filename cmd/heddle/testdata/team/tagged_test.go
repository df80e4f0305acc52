//go:build heddle && own

package team

import "testing"

func TestTagged(*testing.T) {}
