// Package samplestest has a reader for testing those who read samples.
package samplestest

import "io"

// Trickle gives its samples, at most Most at a time.
type Trickle struct {
	Samples []float32
	Most    int
}

// Read implements channel.Reader.
func (t *Trickle) Read(dst []float32) (int, error) {
	if len(t.Samples) == 0 {
		return 0, io.EOF
	}
	n := copy(dst[:min(len(dst), t.Most)], t.Samples)
	t.Samples = t.Samples[n:]
	return n, nil
}
