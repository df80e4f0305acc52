package retry

import (
	"crypto/rand"
	"fmt"
	"net"
	"time"
)

const (
	attempts = 4
	timeout  = 5 * time.Second
)

// Deposit adds amount to the ledger at address, and returns the balance. Every
// attempt has the same key, so the ledger applies at most one of them.
func Deposit(address string, amount int) (balance int, err error) {
	key := rand.Text()
	for range attempts {
		balance, err = request(address, key, amount)
		if err == nil {
			break
		}
	}
	return balance, err
}

// request makes one attempt. If it fails, the deposit may or may not have been applied.
func request(address, key string, amount int) (balance int, err error) {
	c, err := net.Dial("tcp", address)
	if err != nil {
		return 0, err
	}
	defer func() { _ = c.Close() }() // the answer has been read, or will not come
	if err := c.SetDeadline(time.Now().Add(timeout)); err != nil {
		return 0, err
	}
	if _, err := fmt.Fprintln(c, key, amount); err != nil {
		return 0, err
	}
	_, err = fmt.Fscanln(c, &balance)
	return balance, err
}
