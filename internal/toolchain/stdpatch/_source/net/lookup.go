package net

import (
	"context"
	"internal/nettrace"
	"net/netip"
	_ "unsafe" // for linkname
)

//go:linkname heddleHasNetwork runtime.heddleHasNetwork
func heddleHasNetwork() bool

// heddleLookUp answers for localhost in a run, and abandons the run for any other
// name. It returns nil if the real code is to go on, which then asks nobody.
func heddleLookUp(ctx context.Context, network, host string) []IPAddr {
	if !heddleInRun() || host == "" {
		return nil
	}
	if _, err := netip.ParseAddr(host); err == nil {
		return nil
	}
	if !stringsEqualFold(host, "localhost") && !stringsEqualFold(host, "localhost.") {
		heddleAbandon("looks up the host " + host)
	}
	found := IPAddr{IP: IPv4(127, 0, 0, 1)}
	if ipVersion(network) == '6' {
		found.IP = ParseIP("::1")
	}
	if trace, _ := ctx.Value(nettrace.TraceKey{}).(*nettrace.Trace); trace != nil {
		if trace.DNSStart != nil {
			trace.DNSStart(host)
		}
		if trace.DNSDone != nil {
			trace.DNSDone([]any{found}, false, nil)
		}
	}
	return []IPAddr{found}
}
