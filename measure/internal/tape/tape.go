// Package tape is the seam between the test set and a recording of hardware. A
// procedure asks a deck for what it would have sent, and is played what came back.
package tape

import "github.com/tipring/tipring/channel"

// Shelf is a [channel.Device] that was recorded, and can no longer be driven.
type Shelf interface {
	// Deck returns the recording between two points, or an error that says why there is none.
	Deck(in, out channel.Tap) (Deck, error)
}

// Deck plays one recording.
type Deck interface {
	// Take returns the device's settled answer to a sum of sines, or to silence.
	// It may be shorter or longer than was asked.
	Take(sines []Sine, seconds float64) Take
	// Gains returns the gain at each multiple of 1/[SurveySeconds] below 4 kHz, or 0 where it is not known.
	Gains() []complex128
}

// SurveySeconds is the period of the multitone that finds narrow resonances.
const SurveySeconds = 2.048

// LeastDBm0 is the level of a tape's sweeps. It holds none that is fainter.
const LeastDBm0 = -10

// Sine starts at phase zero.
type Sine struct{ Hz, DBm0 float64 }

// Take is a measure.Recording, and what is wrong with it.
type Take struct {
	Samples                      []float32
	RateHz                       int
	Peak, ClockPPM, StartSeconds float64
	Flaw                         Flaw
}

// Flaw is why a take cannot be trusted; the zero value is none.
type Flaw string

// The flaws.
const (
	Absent   Flaw = "absent" // the stimulus has no such step
	Dropout  Flaw = "dropout"
	Clipping Flaw = "clipping"
)
