//go:build slow

package instructor

import (
	"testing"

	"tidemark/labs"
	"tidemark/labs/instructor/mutate"
)

func TestSoakMutants(t *testing.T) {
	for _, lab := range labs.All {
		t.Run(lab.Name, func(t *testing.T) {
			explained, err := mutate.Explained(treeRoot(t), lab)
			if err != nil {
				t.Fatal(err)
			}
			result, err := mutate.Run(t.Context(), treeRoot(t), lab, mutate.Options{})
			if err != nil {
				t.Fatal(err)
			}
			t.Log(result)
			if result.Total == 0 {
				t.Error("the solution has no mutants")
			}
			if faults := result.Faults(explained); faults != "" {
				t.Errorf("strengthen the tests, or bring %s up to date:\n%s", mutate.SurvivorsFile(lab), faults)
			}
		})
	}
}
