// Package playback is what a measure.Recorded device gives the test set. A procedure
// asks for what it would have sent, and is played what came back.
package playback

// Path is the recording from one input to one output.
type Path interface {
	// Excerpt returns the device's settled answer to a sum of sines, or to silence.
	// It may be shorter or longer than was asked.
	Excerpt(sines []Sine, seconds float64) Excerpt
	// Gains returns the gain at each multiple of 1/[SurveySeconds] below 4 kHz, or 0 where it is not known.
	Gains() []complex128
	// SentUpTo and HeardUpTo return the highest frequency of the stimulus and of the
	// recording. An error says that it is too low for an out-of-band test.
	SentUpTo() (hz float64, err error)
	HeardUpTo() (hz float64, err error)
}

// SurveySeconds is the period of the multitone that finds narrow resonances.
const SurveySeconds = 2.048

// LeastDBm0 is the level of the stimulus's sweeps. It holds none that is fainter.
const LeastDBm0 = -10

// Sine starts at phase zero.
type Sine struct{ Hz, DBm0 float64 }

// Excerpt is a measure.Recording, and what is wrong with it.
type Excerpt struct {
	Samples                      []float32
	RateHz                       int
	Peak, ClockPPM, StartSeconds float64
	Flaw                         Flaw
}

// Flaw is why an excerpt cannot be trusted; the zero value is none.
type Flaw string

// The flaws.
const (
	Absent   Flaw = "absent" // the stimulus has no such step
	Dropout  Flaw = "dropout"
	Clipping Flaw = "clipping"
	Gate     Flaw = "a noise gate" // something has quietened the idle channel
)
