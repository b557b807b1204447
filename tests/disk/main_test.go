package disk

import (
	"testing"

	"tidemark/tests/harness"
)

func TestMain(m *testing.M) { harness.Main(m) }
