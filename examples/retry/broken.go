package retry

import "crypto/rand"

// BrokenDeposit is a [Deposit] that takes a failed attempt to have done nothing, and
// starts afresh. If it was only the answer that was lost, the amount is added twice.
func BrokenDeposit(address string, amount int) (balance int, err error) {
	for range attempts {
		balance, err = request(address, rand.Text(), amount)
		if err == nil {
			break
		}
	}
	return balance, err
}
