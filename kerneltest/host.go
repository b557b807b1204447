package kerneltest

import (
	"context"

	"tidemark/internal/launch"
)

// Source returns the root of the Tidemark source tree that this program was built from.
func Source(ctx context.Context) (string, error) { return launch.Source(ctx) }

// CheckQEMU returns the path and the version of the QEMU that machines run in, or why there is none that will do.
func CheckQEMU(ctx context.Context) (path, version string, err error) { return launch.CheckQEMU(ctx) }

// Slowness returns $TIDEMARK_SLOW, by which a slow computer multiplies timeouts, or else 1.
func Slowness() float64 { return launch.Slowness() }
