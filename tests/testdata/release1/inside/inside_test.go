//go:build linux

// Package inside has a test to run in the guest.
package inside

import (
	"testing"

	"tidemark/user/libc"
)

func TestDialect(t *testing.T) { t.Log("the dialect is", libc.Dialect()) }
