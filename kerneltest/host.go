package kerneltest

import (
	"context"

	"tidemark/internal/launch"
)

// Source returns the root of the Tidemark source tree that this program was built from.
func Source(ctx context.Context) (string, error) { return launch.Source(ctx) }

// CheckQEMU returns the path and the version of the QEMU that machines run in, or an error if no usable QEMU is found.
func CheckQEMU(ctx context.Context) (path, version string, err error) { return launch.CheckQEMU(ctx) }

// Slowness returns $TIDEMARK_SLOW, the factor by which timeouts are multiplied on a slow computer. The default is 1.
func Slowness() float64 { return launch.Slowness() }
