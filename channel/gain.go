package channel

import "github.com/tipring/tipring/dsp"

// Gain returns the computed gain for small signals from one of the end's points to another, as a
// ratio of samples. It is for design: a test reads the same on samples, with the converters' flaws.
func (e End) Gain(from, to Point) dsp.Response {
	// The points that the tables lack are the decoder and the encoder.
	t := transfer{circuit: *newCircuit(e), from: sourceAt[from], to: probeAt[to]}
	return t.at
}
