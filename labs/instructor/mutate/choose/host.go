//go:build !tidemark

package choose

import (
	"os"
	"strconv"
)

func init() {
	if id, err := strconv.ParseUint(os.Getenv(Variable), 10, 32); err == nil {
		chosen.id = uint32(id)
	}
}
