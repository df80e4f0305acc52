package main

import _ "github.com/heddle-go/heddle" // the source that goes into test binaries

const testUsage = `usage: heddle test [go test flags] [-heddle.NAME=VALUE ...] [packages]

Test runs ordinary Go tests and examples, each under many schedules. It takes the
flags and packages of go test, and changes no file of the module but saved failures.

A test that starts no goroutine runs once. One that Heddle cannot control runs
once in the ordinary way, and is listed as unchecked. By default each other test
gets 10,000 schedules or a few seconds: set -heddle.runs or -heddle.time for more.

The build tag heddle is set. A comment right above a test can say:

  //heddle:skip REASON       do not run it
  //heddle:known REASON      report its bug, but do not fail
  //heddle:set NAME=VALUE    give it a setting
`
