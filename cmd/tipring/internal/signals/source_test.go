package signals

import (
	"errors"
	"io"
	"slices"
	"testing"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/internal/samples"
	"github.com/tipring/tipring/internal/samples/samplestest"
)

func TestShortReadsAreNotTheEnd(t *testing.T) {
	tone := make([]float32, 8000)
	dsp.NewTone(1020, 0.1, 8000).Add(tone)
	for name, wrap := range map[string]func(channel.Reader) (channel.Reader, error){
		"resampled": func(r channel.Reader) (channel.Reader, error) { return Resample(r, 8000, 16000) },
		"padded":    func(r channel.Reader) (channel.Reader, error) { return &padded{source: r, silence: 8000}, nil },
	} {
		read := func(most int) []float32 {
			r, err := wrap(&samplestest.Trickle{Samples: tone, Most: most})
			if err != nil {
				t.Fatal(err)
			}
			all := make([]float32, 20000)
			n, err := samples.Fill(r, all)
			if !errors.Is(err, io.EOF) {
				t.Fatal(err)
			}
			return all[:n]
		}
		if got := read(7); len(got) != 16000 || !slices.Equal(got, read(len(tone))) {
			t.Errorf("%s: short reads change the samples, of which there are %d", name, len(got))
		}
	}
}
