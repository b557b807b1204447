package labs_test

import (
	"testing"

	"tidemark/kerneltest"
)

func TestFramesComeBack(t *testing.T) {
	probe(t, kerneltest.Machine{Mem: 96, Swap: kerneltest.NoSwap}, "frames")
}
