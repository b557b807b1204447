package launch

import (
	"os"
	"strconv"
	"time"
)

// Slowness returns $TIDEMARK_SLOW, the factor by which timeouts are multiplied on a slow computer. The default is 1.
func Slowness() float64 {
	factor, err := strconv.ParseFloat(os.Getenv("TIDEMARK_SLOW"), 64)
	if err == nil && factor > 0 {
		return factor
	}
	return 1
}

func slowed(d time.Duration) time.Duration { return time.Duration(float64(d) * Slowness()) }
