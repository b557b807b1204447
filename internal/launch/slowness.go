package launch

import (
	"os"
	"strconv"
	"time"
)

// Slowness returns $TIDEMARK_SLOW, by which a slow computer multiplies timeouts, or else 1.
func Slowness() float64 {
	factor, err := strconv.ParseFloat(os.Getenv("TIDEMARK_SLOW"), 64)
	if err == nil && factor > 0 {
		return factor
	}
	return 1
}

func slowed(d time.Duration) time.Duration { return time.Duration(float64(d) * Slowness()) }
