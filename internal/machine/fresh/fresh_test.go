package fresh

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"
)

// With a stock runtime there is no fork, so these tests have the way of other systems.

const roleVariable = "FRESH_TEST_ROLE"

func TestMain(m *testing.M) {
	switch os.Getenv(roleVariable) {
	case "refuse":
		Refuse("no reason")
	case "serve":
		Serve(answer)
	}
	m.Run()
}

var answers int

func answer(request []byte) []byte {
	fmt.Println("fatal error: some output")
	switch string(request) {
	case "die":
		os.Exit(3)
	case "hang":
		time.Sleep(time.Hour)
	}
	Note([]byte("noted"))
	answers++
	return fmt.Appendf(nil, "%s %s %d", request, Question(request), answers)
}

type echo struct{ notes int }

func (*echo) Question(text []byte) []byte { return text }
func (e *echo) Note([]byte)               { e.notes++ }

func start(role string) (*Source, error) {
	return Start(func() (*exec.Cmd, error) {
		self, err := os.Executable()
		cmd := exec.Command(self)
		cmd.Env = append(os.Environ(), roleVariable+"="+role)
		return cmd, err
	}, time.Minute)
}

func TestEachRequestHasANewProcess(t *testing.T) {
	s, err := start("serve")
	if err != nil {
		t.Fatal(err)
	}
	defer s.Close()
	var l echo
	answered := func() {
		t.Helper()
		if got, err := s.Ask([]byte("a"), &l); err != nil || string(got) != "a a 1" {
			t.Fatalf("got %q and %v", got, err)
		}
	}
	answered()
	answered()
	_, err = s.Ask([]byte("die"), &l)
	if died, ok := errors.AsType[*DiedError](err); !ok || died.How != "exit status 3" || !strings.Contains(died.Output, "some output") {
		t.Errorf("a death gives %#v", err)
	}
	answered()
	s.Patience = 200 * time.Millisecond
	if _, err := s.Ask([]byte("hang"), &l); !errors.Is(err, ErrSilent) {
		t.Errorf("a hang gives %v", err)
	}
	if l.notes != 3 {
		t.Errorf("%d notes", l.notes)
	}
}

func TestARefusalHasItsReason(t *testing.T) {
	if _, err := start("refuse"); err == nil || err.Error() != "no reason" {
		t.Errorf("got %v", err)
	}
}
