package recorded

import (
	"math"
	"sync"

	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/internal/sinc"
)

const sincReach, sincSteps = dsp.LookAhead, 512

// sincTable is one side of the kernel.
var sincTable = sync.OnceValue(func() []float64 {
	const beta = 12.5 // flat to 0.45 of the rate
	table := make([]float64, (sincReach+1)*sincSteps+1)
	for i := range table {
		table[i] = sinc.Windowed(float64(i)/sincSteps, sincReach, beta)
	}
	return table
})

// between returns a band-limited signal between its samples. Two clocks stand in
// no ratio that a polyphase filter could follow.
func between(samples []float32, at float64) (sum float64) {
	table := sincTable()
	for i := max(int(at)-sincReach+1, 0); i <= min(int(at)+sincReach, len(samples)-1); i++ {
		x := math.Abs(at-float64(i)) * sincSteps
		k := int(x)
		sum += float64(samples[i]) * (table[k] + (x-float64(k))*(table[k+1]-table[k]))
	}
	return sum
}
