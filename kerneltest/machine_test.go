package kerneltest

import (
	"testing"

	"tidemark/internal/launch"
)

// This package spells its constants out, so that its documentation shows them.
func TestConstantsAreTheLaunchers(t *testing.T) {
	if NoSwap != launch.NoSwap || DefaultMem != launch.DefaultMem || DefaultSwap != launch.DefaultSwap {
		t.Error("NoSwap, DefaultMem and DefaultSwap must equal package launch's")
	}
}
