package services

import (
	"slices"
	"sync"
	"testing"
)

// cancelSubscription closes a channel that a publisher has already chosen to send on.
func cancelSubscription(t *testing.T, fixed bool) {
	var mu sync.Mutex
	topics := map[string]chan string{"news": make(chan string, 8), "sport": make(chan string, 8)}
	get := serveHTTP(t, routes{
		"publish": func(topic string) string {
			mu.Lock()
			subscriber := topics[topic]
			if fixed {
				defer mu.Unlock()
			} else {
				mu.Unlock()
			}
			if subscriber != nil {
				subscriber <- "extra"
			}
			return ""
		},
		"cancel": func(topic string) string {
			mu.Lock()
			defer mu.Unlock()
			close(topics[topic])
			delete(topics, topic)
			return ""
		},
	})
	together(
		func() { get("/publish/news"); get("/publish/sport") },
		func() { get("/publish/sport"); get("/cancel/news") },
	)
}

// backlog loses a message that comes between a subscriber's reading of the history and its joining.
func backlog(t *testing.T, fixed bool) {
	const publishers, each = 3, 8
	var m metrics
	var joining, mu sync.Mutex
	var history []string
	var inboxes []chan string
	publish := func(topic string) {
		defer m.track(topic)()
		defer lockIf(fixed, &joining)()
		mu.Lock()
		defer mu.Unlock()
		history = append(history, topic)
		for _, inbox := range inboxes {
			inbox <- topic
		}
	}
	inbox := make(chan string, publishers*each+1)
	var received []string
	subscribe := func() {
		defer lockIf(fixed, &joining)()
		mu.Lock()
		received = slices.Clone(history)
		mu.Unlock()
		mu.Lock()
		inboxes = append(inboxes, inbox)
		mu.Unlock()
	}
	chatter := func() {
		for range each {
			publish("chatter")
		}
	}
	together(subscribe, chatter, chatter, func() {
		chatter()
		publish("alarm")
	})
	close(inbox)
	for topic := range inbox {
		received = append(received, topic)
	}
	if !slices.Contains(received, "alarm") {
		t.Error("missed the alarm")
	}
}
