// Package testify uses the assertions, mocks and suites of testify.
package testify

import (
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/mock"
	"github.com/stretchr/testify/require"
	"github.com/stretchr/testify/suite"
)

func twice(f func()) {
	var wg sync.WaitGroup
	wg.Go(f)
	wg.Go(f)
	wg.Wait()
}

func TestRequire(t *testing.T) {
	t.Run("racy", func(t *testing.T) {
		var n atomic.Int32
		twice(func() { n.Store(n.Load() + 1) })
		require.EqualValues(t, 2, n.Load())
	})
	t.Run("sound", func(t *testing.T) {
		var n atomic.Int32
		twice(func() { assert.Positive(t, n.Add(1)) })
		require.EqualValues(t, 2, n.Load())
	})
}

func TestEventually(t *testing.T) {
	var ready atomic.Bool
	time.AfterFunc(30*time.Millisecond, func() { ready.Store(true) })
	assert.Never(t, ready.Load, 10*time.Millisecond, time.Millisecond)
	assert.Eventually(t, ready.Load, time.Second, 5*time.Millisecond)
	require.EventuallyWithT(t, func(c *assert.CollectT) { require.True(c, ready.Load()) }, 100*time.Millisecond, time.Millisecond)
}

type store struct{ mock.Mock }

func (s *store) Get(key string) int { return s.Called(key).Int(0) }

func TestMock(t *testing.T) {
	s := new(store)
	s.Test(t)
	s.On("Get", "key").Return(1).Twice()
	twice(func() { assert.Equal(t, 1, s.Get("key")) })
	s.AssertExpectations(t)
}

type counters struct {
	suite.Suite
	n atomic.Int32
}

func (s *counters) SetupTest()    { s.n.Store(0) }
func (s *counters) TearDownTest() { s.Require().EqualValues(2, s.n.Load()) }
func (s *counters) TestRacy()     { twice(func() { s.n.Store(s.n.Load() + 1) }) }
func (s *counters) TestSound()    { twice(func() { s.n.Add(1) }) }

func TestCounters(t *testing.T) { suite.Run(t, new(counters)) }
