package recorded

import (
	"math"
	"sync"

	"github.com/tipring/tipring/dsp"
)

const sincReach, sincSteps = dsp.LookAhead, 512

// sincTable is one side of a sinc under a Blackman-Harris window.
var sincTable = sync.OnceValue(func() []float64 {
	table := make([]float64, (sincReach+1)*sincSteps+1)
	table[0] = 1
	for i := 1; i < sincReach*sincSteps; i++ {
		x := math.Pi * float64(i) / sincSteps
		table[i] = math.Sin(x) / x * (0.35875 + 0.48829*math.Cos(x/sincReach) + 0.14128*math.Cos(2*x/sincReach) + 0.01168*math.Cos(3*x/sincReach))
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
