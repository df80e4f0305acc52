package launch

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strings"

	"github.com/heddle-go/heddle/internal/toolchain/stdpatch"
)

// A toolchain is what the go command says of itself and of where it stands.
type toolchain struct {
	Version   string `json:"GOVERSION"`
	OS        string `json:"GOOS"`
	Arch      string `json:"GOARCH"`
	Flags     string `json:"GOFLAGS"`
	Cache     string `json:"GOCACHE"`
	Module    string `json:"GOMOD"`
	Workspace string `json:"GOWORK"`
}

// findToolchain asks the go command, and refuses one that cannot be patched.
func findToolchain(chdir []string) (toolchain, error) {
	var t toolchain
	args := slices.Concat([]string{"env"}, chdir, []string{"-json", "GOVERSION", "GOOS", "GOARCH", "GOFLAGS", "GOCACHE", "GOMOD", "GOWORK"})
	out, err := exec.Command("go", args...).Output()
	if errors.Is(err, exec.ErrNotFound) {
		return t, errors.New("there is no go command on the PATH: install Go from https://go.dev/dl, or add its bin folder to PATH")
	}
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		return t, fmt.Errorf("the go command does not run: %s", bytes.TrimSpace(exit.Stderr))
	}
	if err == nil {
		err = json.Unmarshal(out, &t)
	}
	if err != nil {
		return t, fmt.Errorf("go env: %w", err)
	}
	return t, stdpatch.Supported(t.Version)
}

func (t toolchain) outsideModule() bool {
	return t.Module == os.DevNull && (t.Workspace == "" || strings.EqualFold(t.Workspace, "off"))
}
