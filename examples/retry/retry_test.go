package retry_test

import (
	"net"
	"testing"

	"github.com/heddle-go/heddle/examples/retry"
)

// Both tests pass on a network that works. With heddle test -heddle.faults=network, the second fails.

func TestDeposit(t *testing.T)       { depositOnce(t, retry.Deposit) }
func TestBrokenDeposit(t *testing.T) { depositOnce(t, retry.BrokenDeposit) }

func depositOnce(t *testing.T, deposit func(address string, amount int) (int, error)) {
	l, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = l.Close() })
	go new(retry.Ledger).Serve(l)

	if balance, err := deposit(l.Addr().String(), 10); balance != 10 || err != nil {
		t.Errorf("the balance is %d after a deposit of 10, and the error %v", balance, err)
	}
}
