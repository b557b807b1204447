//go:build !amd64

package bulk

// These are for the tests that run on another kind of host.

func clearBlocks(p []byte) { clear(p) }

func copyBlocks(to, from []byte) { copy(to, from) }
