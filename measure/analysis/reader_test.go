package analysis_test

import (
	"testing"

	"github.com/tipring/tipring/internal/samples/samplestest"
	"github.com/tipring/tipring/measure/analysis"
)

func TestShortReadsAreNotTheEnd(t *testing.T) {
	r, err := analysis.Analyse(&samplestest.Trickle{Samples: make([]float32, 80000), Most: 100}, analysis.Setup{RateHz: 8000, Peak: 1})
	if err != nil || r.Seconds != 10 {
		t.Errorf("read %g s of 10: %v", r.Seconds, err)
	}
}
