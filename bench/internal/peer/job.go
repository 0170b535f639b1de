// Package peer does the benchmarks' work with C libraries. Each job is one call
// into C, which loops over the whole signal, so that no peer pays for cgo.
// Without the build tag peers, there are no jobs.
package peer

// Job is one library's way of doing a piece of work.
type Job struct {
	Name   string
	Run    func()
	Output func() []float64 // a copy of what the last run wrote

	// Nanoseconds, if set, is what the last run counts as, in place of the clock's time.
	Nanoseconds func() float64
}

// Call is the least that a two-way call can be. Each direction is a filter,
// noise, an A-law round trip, a delay, more noise and another filter.
type Call struct {
	Send, Receive      []float32 // the filters' taps, equally many
	Block, DelayFrames int
	NoiseRMS           float64 // in units of 16-bit samples
}

// Sample is what a job may write.
type Sample interface{ byte | int16 | float32 }

// NewJob returns the job in which run writes to output.
func NewJob[T Sample](name string, output []T, run func()) Job {
	return Job{Name: name, Run: run, Output: func() []float64 {
		y := make([]float64, len(output))
		for i, v := range output {
			y[i] = float64(v)
		}
		return y
	}}
}
