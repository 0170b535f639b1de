package scenarios

import (
	"testing"

	"github.com/tipring/tipring/measure/q552"
)

func TestEveryRowOfTable2CanBeSet(t *testing.T) {
	for _, row := range q552.Operators() {
		if _, err := Load(Default, "test.return_loss_limits="+string(row)); err != nil {
			t.Error(err)
		}
	}
}
